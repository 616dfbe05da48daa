export type * from "./backend.js";
export type { ClusterNode, Member, NodeEvent, NodeOptions, NodeStatus } from "./node/types.js";
