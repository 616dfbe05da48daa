import type { Key } from "@rollcall/keys";
import type { Owned } from "@rollcall/process";
import type { Answer, Entry, Scope, Shared } from "./entries.js";
import type { Environment } from "./environment.js";
import type { Aggregates, Counters, Names, Properties } from "./tables.js";

/** How a gproc is set up. */
export interface GprocOptions {
  /** The "settings" source of `env`: values by application, then by key. They are copied. */
  readonly settings?: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
}

/** What a gproc has in both scopes, besides its names. */
export interface Tables<M, V, S extends Scope> {
  /** Keys that many processes may hold. */
  readonly properties: Properties<M, V, Key, S>;
  /** Integers that many processes may hold. */
  readonly counters: Counters<M, Key, S>;
  /** Sums of counters. */
  readonly aggregates: Aggregates<M, Key, S>;
  /** Configuration, cached for each process. */
  readonly env: Environment<S>;
  /** Every entry of one process, or every shared one, oldest first. */
  entriesOf(owner: Owned | Shared): Entry[];
  /** Does what the process's exit would: its entries go or pass to standbys, and its monitors and waits end. */
  goodbye(owner: Owned): Answer<S, void>;
  /** Every entry, as a table of text to print. */
  overview(): string;
}

/** One table for each kind of entry, so that an operation of the wrong kind does not compile. */
export interface Gproc<M, V> extends Tables<M, V, "local"> {
  /** Keys with one owner each. */
  readonly names: Names<M, V>;
}
