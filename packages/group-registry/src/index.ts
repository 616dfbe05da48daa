export { GroupsAlreadyRunningError, GroupsNotRunningError } from "./errors.js";
export { createGroupRegistry } from "./registry.js";
export type { GroupEvent, GroupReader, GroupRegistry } from "./types.js";
