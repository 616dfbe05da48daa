export { createSharedGroupRegistry } from "./registry.js";
export type { SharedGroupRegistry } from "./types.js";
