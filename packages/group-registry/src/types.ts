import type { Startable } from "@rollcall/actor";
import type { Key } from "@rollcall/keys";
import type { Owned, Self, Subject } from "@rollcall/process";

/** What a group's watcher receives: one event for each membership that begins or ends. */
export interface GroupEvent<M, G extends Key = Key> {
  /** A member's exit is a "leave". */
  readonly type: "join" | "leave";
  /** The group that is watched. */
  readonly group: G;
  /** Who joined or left. */
  readonly member: Subject<M>;
}

/** What local and shared group registries have in common. All of it answers at once. */
export interface GroupReader<M, G extends Key = Key> {
  /** The members in no particular order, each as often as it has joined. */
  members(group: G): Subject<M>[];
  /** The groups that have a member, in no particular order. */
  groups(): G[];
  /** The group's memberships, or those of one member. Its cost does not grow with the group. */
  count(group: G, member?: Subject<M>): number;
  /** One delivery for each membership. */
  publish(group: G, message: M): void;
  /**
   * Sends the watcher every later join and leave of the group, also across restarts of the registry, until the
   * watcher exits. Returns a function that stops watching.
   */
  watch(group: G, watcher: Subject<GroupEvent<M, G>>): () => void;
  /** Stops the registry if it is running, and waits for its exit, for `await using`. */
  [Symbol.asyncDispose](): Promise<void>;
}

/** Groups of processes, by key. The handle stays valid across restarts of the registry, which lose the groups. */
export interface GroupRegistry<M, G extends Key = Key> extends GroupReader<M, G>, Startable<Owned> {
  /** Starts the registry's process. Rejects with "ALREADY_RUNNING" if it has one. */
  start(parent?: Self): Promise<Subject<never>>;
  /** Adds one membership, which lasts until `leave` or the member's exit. A dead member is ignored. */
  join(group: G, member: Subject<M>): void;
  /** Removes one membership for each argument. One that is not a member is ignored. */
  leave(group: G, ...members: Subject<M>[]): void;
}
