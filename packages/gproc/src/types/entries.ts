import type { Key, KeyPattern } from "@rollcall/keys";
import type { Owned, Subject } from "@rollcall/process";

/** One JavaScript process, or a whole cluster. */
export type Scope = "local" | "global";

/** What a write gives back: the result itself in the local scope, and a promise of it in the global one. */
export type Answer<S extends Scope, T> = { local: T; global: Promise<T> }[S];

/** Which table an entry is in. "environment" holds the values that `env` has cached. */
export type EntryKind = "name" | "property" | "counter" | "aggregate" | "environment";

/** Stands in for the owner of an entry that belongs to no process, and stays until it is unregistered. */
export type Shared = "shared";

/** A snapshot of one entry. */
export interface Entry<O = Subject<never> | Shared, V = unknown, K extends Key = Key> {
  /** The table that it is in. */
  readonly kind: EntryKind;
  /** Its key, frozen. */
  readonly key: K;
  /** The subject that it was registered with, or "shared". */
  readonly owner: O;
  /** Its value when the snapshot was taken. */
  readonly value: V;
}

/** Named values kept beside an entry's own. */
export type Attributes = Readonly<Record<string, unknown>>;

/** Which entries to find. Each field that is given must match. */
export interface Query<O = Subject<never> | Shared, V = unknown, K extends Key = Key> {
  /** A key, or a pattern from `@rollcall/keys`. What precedes its first wildcard is found without a scan. */
  readonly key?: KeyPattern<K>;
  /** The entries of this process, or the shared ones. */
  readonly owner?: Owned | Shared;
  /** Compared by value if it could be a key, and otherwise by identity. */
  readonly value?: V;
  /** Any further condition. */
  readonly filter?: (entry: Entry<O, V, K>) => boolean;
}

/** Where to start, and which way to go. */
export interface WalkOptions {
  /** The cursor of the page before. It stays valid whatever comes and goes meanwhile. */
  readonly cursor?: string | undefined;
  /** From the last key to the first. */
  readonly reverse?: boolean;
}

/** Part of a query's result. */
export interface Page<E> {
  /** At most as many entries as the limit. */
  readonly entries: E[];
  /** Asks for the next page; undefined if this is the last. */
  readonly cursor: string | undefined;
}

/**
 * A number to add, or a step that wraps: when adding `by` takes the value above `threshold` (below it, if `by`
 * is negative), the value becomes `set`.
 */
export type Increment = number | { readonly by: number; readonly threshold: number; readonly set: number };

/** One of the updates of `updateMany`. */
export interface CounterUpdate<K extends Key = Key> {
  /** The counter's key. */
  readonly key: K;
  /** Whose counter it is. */
  readonly owner: Owned | Shared;
  /** What to add. */
  readonly by: Increment;
}

/** Who is given an entry: a process, or whoever owns that key of `gproc.names` or `gproc.aggregates`. */
export type Recipient<T> = T | { readonly name: Key } | { readonly aggregate: Key };
