import type { Key } from "@rollcall/keys";
import type { Owned, Pid, Self, Subject, WaitOptions } from "@rollcall/process";
import type { NameRegistry } from "@rollcall/via";
import type { Tables } from "../types/gproc.js";
import type { NameTable } from "../types/tables.js";
import type { KeyMonitor, OwnerEvent } from "../types/watching.js";

/** Keys with one owner in the whole cluster. It is a registry for `via`. */
export interface GlobalNames<M, V, K extends Key = Key>
  extends NameTable<M, V, K, "global">,
    NameRegistry<K, M, V> {
  /** The name's owner as the engine has it, where `where` answers from this node's replica. */
  whereis(key: K, options?: WaitOptions): Promise<Subject<M> | undefined>;
  /** Sends to the name's owner, in order, waiting out a failover. If it has none, the message is a dead letter. */
  send(key: K, message: M): void;
  /** The fencing token of that process's hold on the name: greater than that of every owner before it. */
  token(key: K, owner: Owned): number | undefined;
  /** The same table under the keys `[prefix, key]`, with types of its own. */
  of<M2, V2 = unknown, K2 extends Key = Key>(prefix: string): GlobalNames<M2, V2, K2>;
}

/** The tables of a gproc, shared by the nodes that use one scope. Reads answer from this node's replica. */
export interface GlobalGproc<M, V> extends Tables<M, V, "global"> {
  /** Keys with one owner in the whole cluster. */
  readonly names: GlobalNames<M, V>;
  /** Settles once the node is up and the replica is current, so that children listed after it can rely on both. */
  start(parent?: Self): Promise<Pid>;
  /** Settles once the replica holds every write that had returned, on any node, when this was called. */
  sync(options?: WaitOptions): Promise<void>;
}

/** The owner of a name in one node's local gproc. */
export interface RemoteOwner<M, V> {
  /** That node's name. */
  readonly node: string;
  /** The name's owner. */
  readonly owner: Subject<M>;
  /** The name's value. */
  readonly value: V | undefined;
}

/** How a wait on another node ends: with the name registered, or with the node out of reach. */
export type RemoteWaitEvent<M, V> =
  | OwnerEvent<Subject<M>, V | undefined, Key, "registered">
  | { readonly type: "failed"; readonly monitor: KeyMonitor; readonly key: Key; readonly error: unknown };

/** Reaches the local gprocs that other nodes have connected under the same scope. Nodes are given by name. */
export interface GprocPeers<M, V> {
  /** Lets other nodes reach this node's gproc, for as long as the process that it starts lives. */
  start(parent?: Self): Promise<Pid>;
  /** Waits for a local name on that node. Rejects with "NODE_UNREACHABLE" or "NOT_SERVED" if it cannot be asked. */
  waitFor(node: string, key: Key, options?: WaitOptions): Promise<RemoteOwner<M, V>>;
  /** Waits for a local name on whichever of the nodes has it first. Rejects once none of them can be asked. */
  waitForAny(nodes: Iterable<string>, key: Key, options?: WaitOptions): Promise<RemoteOwner<M, V>>;
  /** Sends the waiter one message, once that node has the local name or cannot be asked. */
  notifyWhenRegistered(node: string, key: Key, waiter: Subject<RemoteWaitEvent<M, V>>): KeyMonitor;
  /** Cancels a wait of `notifyWhenRegistered`; false if it had ended. */
  demonitor(monitor: KeyMonitor): boolean;
  /** Does that table's `send` on each of the nodes, in order and at most once: on every other node by default. */
  broadcast(table: TableName, key: Key, message: M, nodes?: Iterable<string>): void;
}

/** A table of a gproc. */
export type TableName = "names" | "properties" | "counters" | "aggregates";
