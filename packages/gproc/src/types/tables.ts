import type { Key } from "@rollcall/keys";
import type { Inbox, Owned, Self, Subject } from "@rollcall/process";
import type { NameRegistry } from "@rollcall/via";
import type {
  Answer,
  Attributes,
  CounterUpdate,
  Entry,
  Increment,
  Page,
  Query,
  Recipient,
  Scope,
  Shared,
  WalkOptions,
} from "./entries.js";
import type { Watching } from "./watching.js";

/** What every table can be asked. `O` is the type of its owners, `V` of its values and `K` of its keys. */
export interface Reading<O, V, K extends Key> extends Iterable<Entry<O, V, K>> {
  /** Whether the key has an entry; with an owner, whether it has one of that process. */
  has(key: K, owner?: Owned | Shared): boolean;
  /** The key's entries, each with its owner and value. */
  lookup(key: K): Entry<O, V, K>[];
  /** The subjects that hold the key. A shared entry has none. */
  owners(key: K): Exclude<O, Shared>[];
  /** The values of the key's entries. */
  values(key: K): V[];
  /** The value of that owner's entry, if it has one. */
  getValue(key: K, owner: Owned | Shared): V | undefined;
  /** The attributes of that owner's entry, if it has one. */
  getAttributes(key: K, owner: Owned | Shared): Attributes | undefined;
  /** One attribute of that owner's entry, if it is set. */
  getAttribute(key: K, owner: Owned | Shared, attribute: string): unknown;
  /** The entries that match, in key order; those of one key, oldest first. */
  select(query?: Query<O, V, K>): Entry<O, V, K>[];
  /** How many entries match. */
  count(query?: Query<O, V, K>): number;
  /** The next `limit` entries that match. An entry that is there throughout is on exactly one page. */
  page(query: Query<O, V, K> & WalkOptions & { readonly limit: number }): Page<Entry<O, V, K>>;
  /** The entries that match, one at a time. The table may change meanwhile. */
  entries(query?: Query<O, V, K> & WalkOptions): IterableIterator<Entry<O, V, K>>;
  /** The least key that has a matching entry. */
  first(query?: Query<O, V, K>): K | undefined;
  /** The greatest key that has a matching entry. */
  last(query?: Query<O, V, K>): K | undefined;
  /** The next key with a matching entry after this one, which need not be registered. */
  next(key: K, query?: Query<O, V, K>): K | undefined;
  /** The last key with a matching entry before this one, which need not be registered. */
  previous(key: K, query?: Query<O, V, K>): K | undefined;
}

/** What can be done to an entry of any table. `H` is what may be given one. */
export interface Holding<M, H, K extends Key, S extends Scope> {
  /** Removes that owner's entry; false if it has none. */
  unregister(key: K, owner: Owned | Shared): Answer<S, boolean>;
  /** Removes all of the entries, or none: false if the owner lacks one. */
  unregisterMany(keys: Iterable<K>, owner: Owned | Shared): Answer<S, boolean>;
  /** Adds to or replaces attributes of that owner's entry. Throws "NOT_REGISTERED" if it has none. */
  setAttributes(key: K, owner: Owned | Shared, attributes: Attributes): Answer<S, void>;
  /**
   * Moves an entry, with its value and attributes, and returns its new owner. If no live process is there to
   * take it, it is unregistered and the result is undefined. Throws "NOT_REGISTERED" unless `from` holds it.
   */
  giveAway(key: K, from: Owned, to: Recipient<H>): Answer<S, Subject<M> | undefined>;
}

/** Updating an integer value. A result that is not a safe integer throws "INVALID_COUNT" and changes nothing. */
export interface Counting<K extends Key, S extends Scope> {
  /** Applies each increment in turn, and returns the value after each. */
  update(key: K, owner: Owned | Shared, by: readonly Increment[]): Answer<S, number[]>;
  /** Applies the increment to that owner's entry, and returns the new value. Throws "NOT_REGISTERED" if it has none. */
  update(key: K, owner: Owned | Shared, by: Increment): Answer<S, number>;
}

/** What names have in both scopes. */
export interface NameTable<M, V, K extends Key, S extends Scope>
  extends Reading<Subject<M>, V | undefined, K>,
    Holding<M, Subject<M>, K, S>,
    Counting<K, S>,
    Watching<Subject<M>, Subject<M>, V | undefined, K, S> {
  /** Gives the name to a live process. Throws "NAME_TAKEN", with the owner, if it has one. */
  register(key: K, owner: Subject<M>, value?: V): Answer<S, void>;
  /** Registers all of the names, or none. */
  registerMany(entries: Iterable<readonly [key: K, value?: V]>, owner: Subject<M>): Answer<S, void>;
  /** Registers the name if it is free, and returns whoever owns it now. */
  registerOrLocate(key: K, owner: Subject<M>, value?: V): Answer<S, Located<M, V>>;
  /** If the name is free, spawns an unlinked process whose inbox owns it before `body` runs. Returns the owner. */
  registerOrSpawn(
    key: K,
    body: (self: Self, inbox: Inbox<M>) => unknown,
    value?: V,
  ): Answer<S, Located<M, V>>;
  /** The name's owner, if it has one. */
  where(key: K): Subject<M> | undefined;
  /** The name's value, whoever owns it. */
  value(key: K): V | undefined;
  /** Replaces the value. Throws "NOT_REGISTERED" unless that process owns the name. */
  setValue(key: K, owner: Owned, value: V): Answer<S, void>;
}

/** The outcome of registering a name or else finding its owner. */
export interface Located<M, V> {
  /** The name's owner. */
  readonly owner: Subject<M>;
  /** The name's value. */
  readonly value: V | undefined;
  /** True if this call registered it. */
  readonly registered: boolean;
}

/** Keys with one owner each. It is a registry for `via`. */
export interface Names<M, V, K extends Key = Key> extends NameTable<M, V, K, "local">, NameRegistry<K, M, V> {
  /** Sends to the name's owner. False if nobody owns the name. */
  send(key: K, message: M): boolean;
  /** The same table under the keys `[prefix, key]`, with types of its own. */
  of<M2, V2 = unknown, K2 extends Key = Key>(prefix: string): Names<M2, V2, K2>;
}

/** Keys that any number of processes may hold, once each. */
export interface Properties<M, V, K extends Key = Key, S extends Scope = "local">
  extends Reading<Subject<M> | Shared, V | undefined, K>,
    Holding<M, Subject<M>, K, S> {
  /** Gives a live process the property. Throws "ALREADY_REGISTERED" if it has it. */
  register(key: K, owner: Subject<M> | Shared, value?: V): Answer<S, void>;
  /** Registers all of the properties, or none. */
  registerMany(entries: Iterable<readonly [key: K, value?: V]>, owner: Subject<M> | Shared): Answer<S, void>;
  /** Replaces the value of that owner's entry. Throws "NOT_REGISTERED" if it has none. */
  setValue(key: K, owner: Owned | Shared, value: V): Answer<S, void>;
  /** Sends to every holder. */
  send(key: K, message: M): void;
  /** The same table under the keys `[prefix, key]`, with types of its own. */
  of<M2, V2 = unknown, K2 extends Key = Key>(prefix: string): Properties<M2, V2, K2, S>;
}

/** Integers that any number of processes may hold under one key, one each. */
export interface Counters<M = unknown, K extends Key = Key, S extends Scope = "local">
  extends Reading<Subject<M> | Shared, number, K>,
    Holding<M, Owned, K, S>,
    Counting<K, S> {
  /** Gives a live process a counter, from 0 by default. Throws "ALREADY_REGISTERED" if it has it. */
  register(key: K, owner: Owned | Shared, initial?: number): Answer<S, void>;
  /** Registers all of the counters, or none. */
  registerMany(
    entries: Iterable<readonly [key: K, initial?: number]>,
    owner: Owned | Shared,
  ): Answer<S, void>;
  /** Replaces the value of that owner's counter. Throws "NOT_REGISTERED" if it has none. */
  setValue(key: K, owner: Owned | Shared, value: number): Answer<S, void>;
  /** Applies all of the updates, or none, and returns the value after each. */
  updateMany(updates: Iterable<CounterUpdate<K>>): Answer<S, number[]>;
  /** Sets the counter back to the value that this owner registered it with, or to 0 if it was given it. */
  reset(key: K, owner: Owned | Shared): Answer<S, { before: number; after: number }>;
  /** Sends to every holder: to the subject that it registered, or else to its pid. */
  send(key: K, message: M): void;
  /** The same table under the keys `[prefix, key]`, with types of its own. */
  of<M2 = unknown, K2 extends Key = Key>(prefix: string): Counters<M2, K2, S>;
}

/** Keys with one owner each, whose value is the sum of the counters of the same key. */
export interface Aggregates<M = unknown, K extends Key = Key, S extends Scope = "local">
  extends Reading<Subject<M> | Shared, number, K>,
    Holding<M, Owned, K, S>,
    Watching<Subject<M> | Shared, Owned, number, K, S> {
  /** Gives the aggregate to a live process, or shares it. Throws "NAME_TAKEN" if it exists. */
  register(key: K, owner: Owned | Shared): Answer<S, void>;
  /** Registers all of the aggregates, or none. */
  registerMany(keys: Iterable<K>, owner: Owned | Shared): Answer<S, void>;
  /** The sum of the key's counters; undefined unless the aggregate is registered. */
  value(key: K): number | undefined;
  /** The aggregate's owner, unless it is shared or not registered. */
  where(key: K): Subject<M> | undefined;
  /** Sends to the subject that it was registered with, or else to its owner's pid. False if no process owns it. */
  send(key: K, message: M): boolean;
  /** The same table under the keys `[prefix, key]`: the sums of `counters.of(prefix)`. */
  of<M2 = unknown, K2 extends Key = Key>(prefix: string): Aggregates<M2, K2, S>;
}
