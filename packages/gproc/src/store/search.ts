import { compareKeys, type Key, type KeyMatcher } from "@rollcall/keys";
import { comparePositions, type Gap } from "./ordered-index.js";
import { type Holder, holderOf, type Position, type Row } from "./row.js";
import type { Store } from "./store.js";
import type { Table } from "./table.js";

/** A query that has been checked, and the cheapest way to its rows. */
export class Search {
  constructor(
    private readonly store: Store,
    private readonly table: Table,
    private readonly keys: KeyMatcher | undefined,
    private readonly holder: Holder | undefined,
    private readonly test: ((row: Row) => boolean) | undefined,
  ) {}

  count(): number {
    const { table, keys } = this;
    if (!keys && !this.holder && !this.test && !table.lags) return table.size;
    let count = 0;
    const few = this.few();
    if (few === undefined && keys !== undefined) for (const _ of this.walk(undefined, false)) count++;
    else for (const row of few ?? table.rows()) if (this.accepts(row)) count++;
    return count;
  }

  all(): Row[] {
    const few = this.few();
    if (few !== undefined) return few.filter((row) => this.accepts(row)).sort(comparePositions);
    const { table, keys } = this;
    if (!keys?.solid || this.test !== undefined) return [...this.walk(undefined, false)];
    // Only the keys at the two ends are read: each of the others would be several cache misses.
    const rows = table.ordered.between(
      ({ key }) => (keys.locate(key) < 0 ? -1 : 1),
      ({ key }) => (keys.locate(key) > 0 ? 1 : -1),
    );
    return table.lags ? rows.filter((row) => table.shows(row)) : rows;
  }

  /** The matches beyond a position, as they are when each is reached. */
  *walk(from: Position | undefined, reverse: boolean): Generator<Row> {
    const { table, keys } = this;
    const way = reverse ? -1 : 1;
    const past = from === undefined ? undefined : this.gapPast(from, way);
    const start: Gap = (row) => {
      const behind = (keys !== undefined && keys.locate(row.key) === -way) || past?.(row) === -way;
      return behind ? -way : way;
    };
    // Many processes can hold one key, and sorting them again for each page would cost more than the index.
    const few = table.unique || this.holder !== undefined ? this.few() : undefined;
    if (few !== undefined) {
      for (const row of few.sort((a, b) => way * comparePositions(a, b))) {
        if (start(row) === way && table.find(row.key, holderOf(row.owner)) === row && this.accepts(row))
          yield row;
      }
      return;
    }
    for (const row of table.ordered.walk(start, reverse, (last) => this.gapPast(last, way))) {
      if (this.accepts(row)) yield row;
      else if (keys?.locate(row.key) === way) return;
    }
  }

  /** The nearest key beyond this one that has a match. */
  keyPast(key: Key | undefined, reverse: boolean): Key | undefined {
    const from = key === undefined ? undefined : { key, sequence: reverse ? -Infinity : Infinity, tie: "" };
    const [row] = this.walk(from, reverse);
    return row?.key;
  }

  /** The rows to look among, when they can be had without the index. */
  private few(): Row[] | undefined {
    const { table, holder } = this;
    const exact = this.keys?.exact;
    if (holder === undefined) return exact === undefined ? undefined : table.rowsAt(exact);
    if (exact === undefined) return this.store.rowsOf(holder).filter((row) => row.kind === table.kind);
    const row = table.find(exact, holder);
    return row === undefined ? [] : [row];
  }

  private accepts(row: Row): boolean {
    return (
      (this.keys === undefined || this.keys.matches(row.key)) &&
      (this.holder === undefined || this.holder === holderOf(row.owner)) &&
      this.table.shows(row) &&
      (this.test === undefined || this.test(row))
    );
  }

  /** A unique key that is registered again is not met again. */
  private gapPast(position: Position, way: number): Gap {
    const { unique } = this.table;
    return (row) =>
      Math.sign(unique ? compareKeys(row.key, position.key) : comparePositions(row, position)) || -way;
  }
}
