import type { Startable } from "@rollcall/actor";
import type { Owned, WaitOptions } from "@rollcall/process";
import type { Backend } from "../backend.js";

/** One incarnation of a node: it ends when its lease does, and a node that rejoins is a new member. */
export interface Member {
  /** Never used again in the namespace. Compare members by it. */
  readonly id: string;
  /** The node's name, which no two members have at once. */
  readonly name: string;
}

/**
 * "joining" from `start` until the node first serves; "up" while it holds a lease; "fenced" from losing the lease
 * until it has rejoined; "stopped" before `start` and after `stop`.
 */
export type NodeStatus = "stopped" | "joining" | "up" | "fenced";

/** What a node tells its subscribers. */
export type NodeEvent =
  /** A node, perhaps this one, became a member. */
  | { readonly type: "up"; readonly member: Member }
  /** A member, perhaps this node, stopped or lost its lease. Its entries have gone by now. */
  | { readonly type: "down"; readonly member: Member }
  /** This node's own status changed. */
  | { readonly type: "status"; readonly status: NodeStatus }
  /** The engine went away or came back, or lost its data and is taking one lease to recover them. */
  | { readonly type: "engine"; readonly state: "connected" | "disconnected" | "recovering" | "recovered" };

/** How a node is set up. */
export interface NodeOptions {
  /** The engine. By default, one in memory that the nodes of this JavaScript process share. */
  readonly backend?: Backend;
  /** Nodes see only the nodes and names of their own namespace: "default" unless given. */
  readonly namespace?: string;
  /** Generated unless given. */
  readonly name?: string;
  /** Milliseconds for which a silent node keeps its names: 5,000 by default, the same on every node of a namespace. */
  readonly lease?: number;
  /** Milliseconds that an operation may wait for the engine: 5,000 by default. */
  readonly timeout?: number;
  /** The most bytes that one message or value may take: 8 MiB by default. */
  readonly maxMessageSize?: number;
  /** The most bytes that may wait to go to one other node, or to the engine: 64 MiB by default. */
  readonly maxBufferSize?: number;
  /** Hears of faults that no caller is waiting to be told of. By default they go to `console.warn`. */
  readonly onProblem?: (problem: Error) => void;
}

/** A node of a cluster. Start it alone or in a supervisor; the handle stays valid across restarts. */
export interface ClusterNode extends Startable<Owned>, AsyncDisposable {
  /** The name that it was given, or a generated one. */
  readonly name: string;
  /** The namespace that it joins. */
  readonly namespace: string;
  /** Its lease, in milliseconds. */
  readonly lease: number;
  /** Milliseconds that its operations wait for the engine by default. */
  readonly timeout: number;
  /** Where it is in its life. */
  readonly status: NodeStatus;
  /** Its present incarnation, while it is up. */
  readonly member: Member | undefined;
  /** The members as this node last heard, itself included, oldest first. */
  members(): Member[];
  /** Tells the listener of every later event. Returns a function that unsubscribes. */
  subscribe(listener: (event: NodeEvent) => void): () => void;
  /** Settles once the node is up, waiting even for it to be started; within the node's timeout by default. */
  ready(options?: WaitOptions): Promise<void>;
  /** Leaves in order: owners of its names exit, what was sent goes out, and its name is free at once. */
  stop(): Promise<void>;
}
