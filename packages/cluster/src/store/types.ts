import type { Key } from "@rollcall/keys";
import type { Pid, Subject, WaitOptions } from "@rollcall/process";
import type { Member } from "../node/types.js";

/** One record of a table, as it was at one version. It decodes on first use, so read its fields instead of spreading it. */
export interface Entry<V = unknown, M = unknown> {
  /** Its key, frozen. */
  readonly key: Key;
  /** A copy of what was put. Subjects in it can be used. Treat it as read-only. */
  readonly value: V;
  /** The subject that it belongs to, local or remote; undefined if it belongs to a node or is durable. */
  readonly owner: Subject<M> | undefined;
  /** The node whose lease it lasts for; undefined if it is durable. */
  readonly holder: Member | undefined;
  /** The fencing token: set when the entry is created or changes owner, and greater than any before it. */
  readonly token: number;
  /** Set by every put, and greater than any before it. */
  readonly version: number;
}

/** One entry's change, as a subscriber sees it. */
export interface Change<V = unknown, M = unknown> {
  /** The entry's key. */
  readonly key: Key;
  /** Undefined if the entry is new. */
  readonly before: Entry<V, M> | undefined;
  /** Undefined if the entry has gone. */
  readonly after: Entry<V, M> | undefined;
  /**
   * "write" for a put, a delete or an owner's exit. "lease" when the holder's lease ended, or this node stopped
   * and so emptied its replica. "snapshot" when the node caught up in one step, and may have skipped versions.
   */
  readonly cause: "write" | "lease" | "snapshot";
  /** False while more of this table's changes from the same atomic step are still to be told. */
  readonly last: boolean;
}

/** What must be true of an entry for a write to apply. An entry whose owner is known to have exited is absent. */
export type Condition =
  | "absent"
  | "present"
  | { readonly version: number }
  | { readonly token: number }
  | { readonly owner: Subject<never> };

/** How an entry is put. */
export interface PutOptions<M = unknown> {
  /**
   * How long the entry lasts.
   * - A subject, of any node: until its process exits or its node's lease ends. The write fails if either is known to have.
   * - "node": until this node's lease ends.
   * - "durable": until it is deleted. If the engine loses its data, the nodes put it back from their replicas.
   */
  readonly owner: Subject<M> | "node" | "durable";
  /** Without one, the put replaces whatever is there. */
  readonly if?: Condition;
  /** Gives the entry a new token even though its owner stays the same. */
  readonly newToken?: boolean;
}

declare const step: unique symbol;
/** Part of a write. Making one changes nothing: pass it to `runtime.write`. */
export interface Step {
  readonly [step]: true;
}

/** The outcome of a write. A condition that does not hold is an outcome, not an error. */
export type WriteResult =
  | {
      readonly ok: true;
      /** For each step, the entry that it put; undefined for a delete or a check. */
      readonly entries: readonly (Entry | undefined)[];
    }
  | {
      readonly ok: false;
      /** The index of the first step that could not apply. */
      readonly step: number;
      /** "condition" if its condition did not hold; "owner" if the owner that it names has gone. */
      readonly reason: "condition" | "owner";
      /** That step's entry as the replica has it now, which may be later than the one that was in the way. */
      readonly current: Entry | undefined;
    };

/** How a table treats its entries. Give the same options on every node. */
export interface TableOptions {
  /**
   * What happens to this node's entries when it loses its lease, besides their going from every replica.
   * - "drop" (the default): nothing more.
   * - "fence": their owners exit, as by `runtime.fence`. For unique claims.
   * - "restore": once the node has rejoined, those whose owners live and whose keys are free are put again, ahead
   *   of any other write and before the node reports that it is up. For memberships and properties.
   */
  readonly onLeaseLost?: "drop" | "fence" | "restore";
}

/**
 * A map that every node of the namespace holds a replica of. Reads are synchronous and answer from the replica,
 * leaving out entries whose owner is known to have exited. `V` is the type of the values, `M` of the owners' messages.
 */
export interface Table<V = unknown, M = unknown> extends Iterable<Entry<V, M>> {
  /** The entries in the replica, counting those whose owner has exited until their deletion arrives. */
  readonly size: number;
  /** The replica's entry. */
  get(key: Key): Entry<V, M> | undefined;
  /** The engine's entry: `runtime.sync`, then `get`. */
  fetch(key: Key, options?: WaitOptions): Promise<Entry<V, M> | undefined>;
  /** The entries that belong to the subjects of one process of this node. */
  ownedBy(pid: Pid): Entry<V, M>[];
  /**
   * Tells the listener of every later change, in the engine's order, which is the same on every node. All of a
   * write is in the replica before any of it is told. Each `before` is the previous `after` of that key, so
   * iterating and then subscribing keeps an index exact. An owner's exit is told when its deletion comes back from
   * the engine: use `onExit` to act sooner. A listener that throws is reported. Returns a function that unsubscribes.
   */
  subscribe(listener: (change: Change<V, M>) => void): () => void;

  /** A step that creates or replaces an entry. Throws at once for a bad key or a value that cannot travel. */
  put(key: Key, value: V, options: PutOptions<M>): Step;
  /** A step that deletes an entry, if there is one. */
  delete(key: Key, condition?: Condition): Step;
  /** A step that changes nothing, and stops the write unless the condition holds. */
  check(key: Key, condition: Condition): Step;

  /**
   * Replaces the value of an entry, whoever owns it, with `change(value, entry)`: atomically, and exactly once if
   * it resolves. `change` may be called again when another node got in first, so it must have no other effect than
   * to note its latest result; if it throws, this update rejects and changes nothing. Concurrent updates of one key
   * on one node apply in order and share a round trip. Gives the value before and after, or undefined if there
   * is no such entry.
   */
  update(
    key: Key,
    change: (value: V, entry: Entry<V, M>) => V,
    options?: WaitOptions,
  ): Promise<{ readonly before: V; readonly after: V } | undefined>;
}
