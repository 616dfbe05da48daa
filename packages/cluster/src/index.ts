export type * from "./backend.js";
export * from "./errors.js";
export { type Delays, type MemoryBackend, memoryBackend } from "./memory/backend.js";
export { createNode } from "./node/node.js";
export type { ClusterNode, Member, NodeEvent, NodeOptions, NodeStatus } from "./node/types.js";
export { type Claim, createGlobalNames, type GlobalNames } from "./routing/global-names.js";
