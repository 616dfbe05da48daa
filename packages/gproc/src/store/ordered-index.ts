import { compareKeys } from "@rollcall/keys";
import sortedBtree from "sorted-btree";
import type { Position, Row } from "./row.js";

// sorted-btree is CommonJS: Node gives its exports as the default, where a bundler gives the class.
const BTree = sortedBtree.default ?? sortedBtree;

/** A gap in the order. It answers -1 for each row before it, and 1 for each row after. */
export type Gap = (row: Position) => number;

export function comparePositions(a: Position, b: Position): number {
  return compareKeys(a.key, b.key) || a.sequence - b.sequence || compareKeys(a.tie, b.tie);
}

function compare(a: Row | Gap, b: Row | Gap): number {
  if (typeof b === "function") return b(a as Row);
  return typeof a === "function" ? -a(b) : comparePositions(a, b);
}

export class OrderedIndex {
  private readonly tree = new BTree<Row | Gap, undefined>(undefined, compare);
  private changes = 0;

  constructor(rows: Iterable<Row>) {
    for (const row of rows) this.add(row);
  }

  add(row: Row): void {
    this.changes++;
    this.tree.set(row, undefined);
  }

  delete(row: Row): void {
    this.changes++;
    this.tree.delete(row);
  }

  /** The rows between two gaps. */
  between(start: Gap, end: Gap): Row[] {
    const rows: Row[] = [];
    this.tree.forRange(start, end, false, (row) => void rows.push(row as Row));
    return rows;
  }

  /** The rows beyond a gap. The tree's iterators break when it changes, so then it seeks to `gapPast` the last row. */
  *walk(start: Gap, reverse: boolean, gapPast: (row: Row) => Gap): Generator<Row> {
    for (let from: Gap | undefined = start; from !== undefined && this.tree.size > 0; ) {
      const { changes } = this;
      const pairs = reverse ? this.tree.entriesReversed(from) : this.tree.entries(from);
      from = undefined;
      for (const [row] of pairs) {
        yield row as Row;
        if (changes === this.changes) continue;
        from = gapPast(row as Row);
        break;
      }
    }
  }
}
