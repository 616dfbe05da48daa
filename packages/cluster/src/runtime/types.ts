import type { Key } from "@rollcall/keys";
import type { MaybePromise, Name, Pid, Subject, WaitOptions } from "@rollcall/process";
import type { AwaitsHolder } from "@rollcall/process/runtime";
import type { ClusterNode, Member } from "../node/types.js";
import type { Entry, Step, Table, TableOptions, WriteResult } from "../store/types.js";

/**
 * What an add-on builds on: replicated tables, services, routers and fencing. Get it from `runtimeOf(node)`.
 * It may be used before the node starts, and everything made from it stays valid across rejoins and restarts.
 *
 * Tables and services are named by keys, and the same name means the same thing on every node of the namespace.
 * Begin each name with the add-on's own, as in `["sworm", scope, "specs"]`.
 */
export interface ClusterRuntime {
  /** The node that this belongs to, for its status, members and events. */
  readonly node: ClusterNode;

  /** The table of that name. Asking again gives the same table, with the options it was first given. */
  table<V = unknown, M = unknown>(name: Key, options?: TableOptions): Table<V, M>;

  /**
   * Applies the steps, which may span tables, all or none, and at most once however often the connection
   * drops. Every condition is judged against the state before the write, and no key may be changed twice. The writes of one node apply in the
   * order they were made, and those made together share one round trip.
   *
   * When it settles, with either outcome, this node's replica has caught up with it and the tables' subscribers
   * have been told. While the node is joining or the engine is away it waits, within the timeout (the node's by
   * default). It then rejects with code "ENGINE_UNAVAILABLE" if nothing was written, or "OUTCOME_UNKNOWN" if
   * something may have been; a subject's claim (a put `if` "absent") is then undone. A stopped node rejects with "NODE_NOT_RUNNING".
   */
  write(steps: readonly Step[], options?: WaitOptions): Promise<WriteResult>;

  /** Settles once the replica holds every write that had returned, on any node, when this was called. */
  sync(options?: WaitOptions): Promise<void>;

  /** The service of that name: one handler on each node that serves it. */
  service<Q, R = void>(name: Key): Service<Q, R>;

  /** Sends to the owners of a table's entries, by key and in order. A table has one router on each node: asking again changes the options given. */
  router<V, M>(table: Table<V, M>, options?: RouterOptions): Router<M>;

  /**
   * Ties a local process to this incarnation's lease: it is handed no message once the lease may have expired,
   * and exits with `noconnection` when the node fences itself (with `shutdown` when the node stops). If the node
   * holds no lease now, it exits at once. Returns a function that unties it.
   */
  fence(pid: Pid): () => void;

  /** Whether the lease is certainly still held, by the clock. Check it before an effect that cannot be undone. */
  holdsLease(): boolean;

  /**
   * Text that stands for a subject or process: the same on every node, and after its own node rejoins.
   * Use it in keys, as in `[group, runtime.idOf(member)]`.
   */
  idOf(subject: Subject<never>): string;

  /** The member that a process runs on, or undefined if that node is not a member now. */
  memberOf(pid: Pid): Member | undefined;
}

/** What a service's handler knows of a request. */
export interface ServiceContext {
  /** The node that asked. */
  readonly from: Member;
  /** Aborts when the caller gives up or can no longer be answered. Never aborts for a notice. */
  readonly signal: AbortSignal;
}

/**
 * Requests and notices between nodes. They share one ordered path with the messages between the two nodes.
 * A node may address itself: its handler then runs in a later microtask and gets the value by reference.
 */
export interface Service<Q, R> {
  /**
   * Handles what other nodes send, in order of arrival and without waiting for earlier promises. What it throws
   * rejects the request, with the error's name, message and `code`. Returns a function that stops serving.
   */
  serve(handler: (request: Q, context: ServiceContext) => MaybePromise<R>): () => void;
  /**
   * Asks one node, given as a member or by name. Rejects with code "NODE_UNREACHABLE" as soon as the node is known
   * to be down or cut off, "NOT_SERVED" if it has no handler, or "TIMEOUT" (after the node's timeout by default).
   */
  request(to: Member | string, request: Q, options?: WaitOptions): Promise<R>;
  /** Sends to each of the nodes at most once, expecting no answer. Throws only if the value cannot travel. */
  notify(to: Iterable<Member>, notice: Q): void;
}

/** How a router finds an owner for a key that has none. */
export interface RouterOptions {
  /**
   * Called when even the engine knows no live owner, once at a time for each key, while that key's messages wait
   * in order. Start the owner or wait for it, then answer true to have the route read again. False makes the
   * messages dead letters and fails their calls with "NO_PROCESS"; a rejection fails them with that error.
   * `signal` aborts once every waiting message has given up. `demanded` is true if any of them came through a
   * demanding name; one that comes later than that gets a call of its own.
   */
  readonly locate?: (key: Key, signal: AbortSignal, demanded: boolean) => MaybePromise<boolean>;
  /** Milliseconds that a plain message may wait for a route; three leases by default. A call has its own timeout. */
  readonly patience?: number;
}

/**
 * Routes by the replica, so a known key costs no round trip; a miss asks the engine. What one node sends to one
 * key arrives in order, also while the key changes owner. A message that provably was not delivered (it never
 * left, nobody was listening, or the owner had exited, been sealed or been replaced) is routed again. One that may
 * have been delivered never is.
 */
export interface Router<M> {
  /** Throws only for a bad key, or a message that has to travel and cannot. */
  send(key: Key, message: M): void;
  /**
   * The key as an address for `send`, `call` and `stop`. Its `whereis` asks the engine and starts nothing,
   * `register` claims the key if it is free, and `unregister` deletes its entry. `demand` is passed on to `locate`.
   */
  name(key: Key, demand?: boolean): Name<M> & AwaitsHolder;
  /** Settles once no message posted on this node waits for a route or a receipt; within the node's timeout by default. */
  flushed(options?: WaitOptions): Promise<void>;
  /**
   * On the owner's node: from now on nothing is routed to the owner under this entry's token. Messages wait at
   * their senders until the key has a new token or none, so a message sent straight to the owner after this call
   * is behind everything that was routed to it. A put that keeps the token keeps the seal: to take
   * messages again, put the entry with `newToken`.
   */
  seal(entry: Entry<unknown, M>): void;
}
