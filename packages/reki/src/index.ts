export { NoWorkerError, RegistryAlreadyRunningError, RegistryNotRunningError } from "./errors.js";
export { createRegistry } from "./registry.js";
export type { Registry, RegistryOptions, StartOptions, StartWorker } from "./types.js";
