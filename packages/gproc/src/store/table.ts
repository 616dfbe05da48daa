import { freezeKey, type Key, KeyIndex, KeyMap } from "@rollcall/keys";
import type { EntryKind } from "../types/entries.js";
import { OrderedIndex } from "./ordered-index.js";
import { type Holder, holderOf, lives, type Row } from "./row.js";

/** The rows of one kind, by key. */
export abstract class Table {
  abstract readonly unique: boolean;
  size = 0;
  private index: OrderedIndex | undefined = undefined;

  /** A replica lags: it hears of an exit only when the deletion arrives, so it hides the dead meanwhile. */
  constructor(
    readonly kind: EntryKind,
    readonly lags: boolean,
  ) {}

  /** That holder's row, shown or not. */
  abstract find(key: Key, holder: Holder): Row | undefined;
  /** A copy of the key's rows, shown or not. */
  abstract rowsAt(key: Key): Row[];
  /** Whether the key has a row that is shown. */
  abstract has(key: Key): boolean;
  /** Every row, shown or not, in no order. */
  abstract rows(): Iterable<Row>;
  protected abstract put(row: Row): void;
  protected abstract take(row: Row): void;

  shows(row: Row): boolean {
    return !this.lags || lives(row.owner);
  }

  valueAt(row: Row): unknown {
    return row.value;
  }

  setValue(row: Row, value: unknown): void {
    row.value = value;
  }

  /** Replaces the row's key with the table's frozen copy. */
  add(row: Row): void {
    this.put(row);
    this.size++;
    this.index?.add(row);
  }

  delete(row: Row): void {
    this.take(row);
    this.size--;
    this.index?.delete(row);
  }

  /** Built on first use, so that a table that is never walked does not pay for order. */
  get ordered(): OrderedIndex {
    this.index ??= new OrderedIndex(this.rows());
    return this.index;
  }
}

/** One row a key. */
export class UniqueTable extends Table {
  readonly unique = true;
  readonly byKey = new KeyIndex<Row>();

  get(key: Key): Row | undefined {
    const row = this.byKey.get(key);
    return row !== undefined && this.shows(row) ? row : undefined;
  }

  find(key: Key, holder: Holder): Row | undefined {
    const row = this.byKey.get(key);
    return row !== undefined && holderOf(row.owner) === holder ? row : undefined;
  }

  rowsAt(key: Key): Row[] {
    const row = this.byKey.get(key);
    return row === undefined ? [] : [row];
  }

  has(key: Key): boolean {
    return this.get(key) !== undefined;
  }

  rows(): Iterable<Row> {
    return this.byKey.values();
  }

  protected put(row: Row): void {
    row.key = freezeKey(row.key);
    this.byKey.add(row);
  }

  protected take(row: Row): void {
    this.byKey.delete(row.key);
  }
}

interface Bag {
  key: Key;
  readonly rows: Map<Holder, Row>;
  /** Of counters. A bigint while it is not a safe integer, so that it is exact when it is one again. */
  sum: number | bigint;
}

/** One row a key and holder. */
export class BagTable extends Table {
  readonly unique = false;
  protected readonly bags = new KeyMap<Key, Bag>();

  find(key: Key, holder: Holder): Row | undefined {
    return this.bags.get(key)?.rows.get(holder);
  }

  rowsAt(key: Key): Row[] {
    return [...(this.bags.get(key)?.rows.values() ?? [])];
  }

  has(key: Key): boolean {
    for (const row of this.bags.get(key)?.rows.values() ?? []) if (this.shows(row)) return true;
    return false;
  }

  *rows(): Iterable<Row> {
    for (const bag of this.bags.values()) yield* bag.rows.values();
  }

  protected put(row: Row): Bag {
    let bag = this.bags.get(row.key);
    if (bag === undefined) {
      bag = { key: null, rows: new Map(), sum: 0 };
      bag.key = this.bags.store(row.key, bag);
    }
    row.key = bag.key;
    bag.rows.set(holderOf(row.owner), row);
    return bag;
  }

  protected take(row: Row): Bag {
    const bag = this.bags.get(row.key) as Bag;
    bag.rows.delete(holderOf(row.owner));
    if (bag.rows.size === 0) this.bags.delete(row.key);
    return bag;
  }
}

/** Keeps each key's sum whether or not it has an aggregate, so it does not matter which is registered first. */
export class CounterTable extends BagTable {
  sum(key: Key): number | bigint {
    return this.bags.get(key)?.sum ?? 0;
  }

  override setValue(row: Row, value: unknown): void {
    const bag = this.bags.get(row.key) as Bag;
    bag.sum = plus(plus(bag.sum, -(row.value as number)), value as number);
    row.value = value;
  }

  protected override put(row: Row): Bag {
    const bag = super.put(row);
    bag.sum = plus(bag.sum, row.value as number);
    return bag;
  }

  protected override take(row: Row): Bag {
    const bag = super.take(row);
    bag.sum = plus(bag.sum, -(row.value as number));
    return bag;
  }
}

export class AggregateTable extends UniqueTable {
  constructor(private readonly counters: CounterTable) {
    super("aggregate", counters.lags);
  }

  override valueAt(row: Row): number {
    return Number(this.counters.sum(row.key));
  }
}

/** Exact: a number if that is a safe integer, and otherwise a bigint. */
export function plus(sum: number | bigint, count: number): number | bigint {
  if (typeof sum === "number" && Number.isSafeInteger(sum + count)) return sum + count;
  const exact = BigInt(sum) + BigInt(count);
  return Number.isSafeInteger(Number(exact)) ? Number(exact) : exact;
}
