import { assertKey, compilePattern, isKey, type Key, type KeyPattern } from "@rollcall/keys";
import { InvalidArgumentError, type Owned } from "@rollcall/process";
import { checkCount, checkFunction } from "@rollcall/process/runtime";
import type { Row } from "../store/row.js";
import { Search } from "../store/search.js";
import type { Store } from "../store/store.js";
import type { Table } from "../store/table.js";
import type { Attributes, Entry, Page, Query, Shared, WalkOptions } from "../types/entries.js";
import type { Reading } from "../types/tables.js";
import { holderArgument, objectArgument } from "./arguments.js";
import { decodeCursor, encodeCursor } from "./cursor.js";
import type { Prefixes } from "./prefixes.js";

const QUERY_FIELDS = ["key", "owner", "value", "filter", "cursor", "reverse", "limit"];

/** The reads and queries of every table, in both scopes. */
export class Reader<O, V, K extends Key, T extends Table = Table> implements Reading<O, V, K> {
  constructor(
    protected readonly store: Store,
    protected readonly table: T,
    protected readonly prefixes: Prefixes,
  ) {}

  has(key: K, owner?: Owned | Shared): boolean {
    return owner === undefined
      ? this.table.has(this.prefixes.wrap(key))
      : this.rowOf(key, owner) !== undefined;
  }

  lookup(key: K): Entry<O, V, K>[] {
    return this.rowsAt(key).map((row) => this.entry(row));
  }

  owners(key: K): Exclude<O, Shared>[] {
    return this.rowsAt(key)
      .map((row) => row.owner)
      .filter((owner) => owner !== "shared") as Exclude<O, Shared>[];
  }

  values(key: K): V[] {
    return this.rowsAt(key).map((row) => this.table.valueAt(row) as V);
  }

  getValue(key: K, owner: Owned | Shared): V | undefined {
    const row = this.rowOf(key, owner);
    return row && (this.table.valueAt(row) as V);
  }

  getAttributes(key: K, owner: Owned | Shared): Attributes | undefined {
    const row = this.rowOf(key, owner);
    return row && { ...row.attributes };
  }

  getAttribute(key: K, owner: Owned | Shared, attribute: string): unknown {
    const attributes = this.rowOf(key, owner)?.attributes;
    return attributes !== undefined && Object.hasOwn(attributes, attribute)
      ? attributes[attribute]
      : undefined;
  }

  select(query?: Query<O, V, K>): Entry<O, V, K>[] {
    return this.search(query)
      .all()
      .map((row) => this.entry(row));
  }

  count(query?: Query<O, V, K>): number {
    return this.search(query).count();
  }

  page(query: Query<O, V, K> & WalkOptions & { readonly limit: number }): Page<Entry<O, V, K>> {
    const limit = checkCount("the page's limit", query?.limit, 1);
    const entries: Entry<O, V, K>[] = [];
    let last: Row | undefined;
    for (const row of this.walk(query)) {
      if (last !== undefined && entries.length === limit) return { entries, cursor: encodeCursor(last) };
      entries.push(this.entry(row));
      last = row;
    }
    return { entries, cursor: undefined };
  }

  entries(query?: Query<O, V, K> & WalkOptions): IterableIterator<Entry<O, V, K>> {
    // Not itself a generator, so that a bad query throws here and not at the first step.
    return this.snapshots(this.walk(query));
  }

  [Symbol.iterator](): IterableIterator<Entry<O, V, K>> {
    return this.entries();
  }

  first(query?: Query<O, V, K>): K | undefined {
    return this.keyPast(undefined, false, query);
  }

  last(query?: Query<O, V, K>): K | undefined {
    return this.keyPast(undefined, true, query);
  }

  next(key: K, query?: Query<O, V, K>): K | undefined {
    return this.keyPast(this.checkedKey(key), false, query);
  }

  previous(key: K, query?: Query<O, V, K>): K | undefined {
    return this.keyPast(this.checkedKey(key), true, query);
  }

  /** The whole key, for where no lookup will check it. */
  protected checkedKey(key: K): Key {
    const whole = this.prefixes.wrap(key);
    assertKey(whole);
    return whole;
  }

  protected rowsAt(key: K): Row[] {
    const { table } = this;
    const rows = table.rowsAt(this.prefixes.wrap(key));
    return table.lags ? rows.filter((row) => table.shows(row)) : rows;
  }

  private rowOf(key: K, owner: Owned | Shared): Row | undefined {
    const row = this.table.find(this.prefixes.wrap(key), holderArgument(owner));
    return row !== undefined && this.table.shows(row) ? row : undefined;
  }

  private entry(row: Row): Entry<O, V, K> {
    const key = this.prefixes.unwrap(row.key) as K;
    return { kind: row.kind, key, owner: row.owner as O, value: this.table.valueAt(row) as V };
  }

  private *snapshots(rows: Iterable<Row>): Generator<Entry<O, V, K>> {
    for (const row of rows) yield this.entry(row);
  }

  private walk(query: (Query<O, V, K> & WalkOptions) | undefined): Iterable<Row> {
    return this.search(query).walk(decodeCursor(query?.cursor), query?.reverse === true);
  }

  private keyPast(key: Key | undefined, reverse: boolean, query: Query<O, V, K> | undefined): K | undefined {
    const found = this.search(query).keyPast(key, reverse);
    return found === undefined ? undefined : (this.prefixes.unwrap(found) as K);
  }

  private search(query: Query<O, V, K> = {}): Search {
    // A bare pattern or a misspelt field would otherwise match everything.
    if (
      !Reflect.ownKeys(objectArgument(query, "the query")).every((field) =>
        QUERY_FIELDS.includes(field as string),
      )
    ) {
      throw new InvalidArgumentError("the query", "an object of key, owner, value and filter", query);
    }
    const holder = query.owner === undefined ? undefined : holderArgument(query.owner);
    return new Search(this.store, this.table, this.prefixes.matcher(query.key), holder, this.test(query));
  }

  private test({ value, filter }: Query<O, V, K>): ((row: Row) => boolean) | undefined {
    if (filter !== undefined) checkFunction("the query's filter", filter);
    if (value === undefined) return filter && ((row) => filter(this.entry(row)));
    const equal = isKey(value)
      ? compilePattern(value as KeyPattern).matches
      : (other: Key): boolean => Object.is(other, value);
    return (row) =>
      equal(this.table.valueAt(row) as Key) && (filter === undefined || filter(this.entry(row)));
  }
}
