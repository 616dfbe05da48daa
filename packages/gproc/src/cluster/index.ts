export { createGlobalGproc } from "./global-gproc.js";
export { connectGproc } from "./peers.js";
export type { GlobalGproc, GlobalNames, GprocPeers, RemoteOwner, RemoteWaitEvent } from "./types.js";
