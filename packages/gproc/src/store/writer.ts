import type { Key } from "@rollcall/keys";
import type { Pid, Subject } from "@rollcall/process";
import type { Answer, Scope } from "../types/entries.js";
import type { Content, Holder, Owner } from "./row.js";
import type { Store } from "./store.js";
import type { Table } from "./table.js";
import type { Watch } from "./watchers.js";

export type Addition = readonly [key: Key, content: Content];

/** The entry that was in the way of a registration. */
export interface Conflict {
  readonly key: Key;
  readonly owner: Owner;
  readonly value: unknown;
}

export interface Edit {
  readonly key: Key;
  readonly holder: Holder;
  /** It may be called again, so its only effect may be to note its latest result. Throwing refuses the edit. */
  readonly change: (content: Readonly<Content>) => Content;
}

/**
 * All that differs between the scopes: how a change reaches the store. The tables check their arguments and read
 * the store themselves. Each change is made whole or not at all.
 */
export interface Writer<S extends Scope> {
  readonly store: Store;
  /** Runs an operation and passes its answer on, so that what either throws is a rejection where there are promises. */
  perform<T, U>(operation: () => Answer<S, T>, then: (result: T) => U): Answer<S, U>;
  /** The keys are valid and distinct. Throws "NO_PROCESS" for a dead owner. */
  register(table: Table, owner: Owner, additions: readonly Addition[]): Answer<S, Conflict | undefined>;
  /** False if the holder lacks any of the keys. */
  unregister(table: Table, holder: Holder, keys: readonly Key[]): Answer<S, boolean>;
  /** Edits of one entry apply in turn. Throws "NOT_REGISTERED" for an entry that is not there. */
  edit(table: Table, edits: readonly Edit[]): Answer<S, void>;
  /** Changes the value of that owner's entry, or registers one. */
  upsert(table: Table, owner: Subject<unknown>, key: Key, value: unknown): Answer<S, void>;
  /** `recipient` reads the store, so it is asked once that is up to date. */
  giveAway(
    table: Table,
    key: Key,
    from: Pid,
    recipient: () => Subject<unknown> | undefined,
  ): Answer<S, Subject<unknown> | undefined>;
  monitor(watch: Watch): Answer<S, void>;
  demonitor(watches: readonly Watch[]): Answer<S, void>;
  goodbye(pid: Pid): Answer<S, void>;
}
