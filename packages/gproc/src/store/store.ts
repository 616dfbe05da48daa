import type { Pid } from "@rollcall/process";
import type { EntryKind } from "../types/entries.js";
import { Holdings } from "./holdings.js";
import { type Content, type Holder, holderOf, type Owner, type Row } from "./row.js";
import { AggregateTable, BagTable, CounterTable, type Table, UniqueTable } from "./table.js";
import { Watchers } from "./watchers.js";

/** The data of one gproc, with no rules: the truth in the local scope, and a node's replica in the global one. */
export class Store {
  readonly tables: {
    readonly name: UniqueTable;
    readonly property: BagTable;
    readonly counter: CounterTable;
    readonly aggregate: AggregateTable;
    readonly environment: BagTable;
  } & Record<EntryKind, Table>;
  readonly watchers = new Watchers();
  private readonly holdings: Holdings<Row>;

  /** `release` runs in the exit of a process that has rows. */
  constructor(replica: boolean, release: (pid: Pid) => void) {
    const counter = new CounterTable("counter", replica);
    this.tables = {
      name: new UniqueTable("name", replica),
      property: new BagTable("property", replica),
      counter,
      aggregate: new AggregateTable(counter),
      environment: new BagTable("environment", replica),
    };
    this.holdings = new Holdings(release, !replica);
  }

  rowsOf(holder: Holder): Row[] {
    return this.holdings.of(holder);
  }

  add(row: Row): void {
    this.tables[row.kind].add(row);
    this.holdings.add(holderOf(row.owner), row);
  }

  delete(row: Row): void {
    this.tables[row.kind].delete(row);
    this.holdings.delete(holderOf(row.owner), row);
  }

  /** The row keeps its place in the order, so a walk does not meet it twice. */
  move(row: Row, owner: Owner): void {
    this.delete(row);
    row.owner = owner;
    this.add(row);
  }

  fill(row: Row, content: Content): void {
    this.tables[row.kind].setValue(row, content.value);
    row.initial = content.initial;
    row.attributes = content.attributes;
  }
}
