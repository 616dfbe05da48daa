import type { Startable } from "@rollcall/actor";
import type { Key } from "@rollcall/keys";
import type { Owned, Self, Subject, WaitOptions } from "@rollcall/process";
import type { GroupReader } from "../types.js";

/**
 * One node's handle on groups that all registries of its scope share. Reads answer at once: exactly for this node's
 * members, and as last heard for the others. Its restart loses the memberships of this node's processes alone.
 */
export interface SharedGroupRegistry<M, G extends Key = Key> extends GroupReader<M, G>, Startable<Owned> {
  /** Starts the registry's process. List it after its node in a supervisor. */
  start(parent?: Self): Promise<Subject<never>>;
  /**
   * Adds one membership for a process of any node, and settles once the engine has it: within the node's timeout by
   * default. On its own node the process is a member at once. A dead member is ignored.
   */
  join(group: G, member: Subject<M>, options?: WaitOptions): Promise<void>;
  /** Removes one membership for each argument. A process of this node has left at once, even if this rejects. */
  leave(group: G, ...members: Subject<M>[]): Promise<void>;
  /** Settles once this node has heard of every join and leave that had returned, on any node, when this was called. */
  sync(options?: WaitOptions): Promise<void>;
}
