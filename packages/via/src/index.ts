export { createPlainRegistry } from "./plain-registry.js";
export type { NameRegistry } from "./registry.js";
export { via } from "./via.js";
