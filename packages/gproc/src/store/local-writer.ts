import type { Key } from "@rollcall/keys";
import { NoProcessError, type Pid, type Subject } from "@rollcall/process";
import { AlreadyRegisteredError, InvalidCountError, NotRegisteredError } from "../errors.js";
import { type Content, givenAway, type Holder, holderOf, lives, type Owner, Row } from "./row.js";
import { Store } from "./store.js";
import { plus, type Table, UniqueTable } from "./table.js";
import type { Watch } from "./watchers.js";
import type { Addition, Conflict, Edit, Writer } from "./writer.js";

/** Changes the store directly: first every check, then every change, then the notices. */
export class LocalWriter implements Writer<"local"> {
  readonly store = new Store(false, (pid) => this.goodbye(pid));
  private sequence = 0;

  perform<T, U>(operation: () => T, then: (result: T) => U): U {
    return then(operation());
  }

  register(table: Table, owner: Owner, additions: readonly Addition[]): Conflict | undefined {
    if (!lives(owner)) throw new NoProcessError(String(owner));
    for (const [key, content] of additions) {
      const rival = table instanceof UniqueTable ? table.get(key) : table.find(key, holderOf(owner));
      if (rival !== undefined) return rival;
      if (table.kind === "counter")
        this.checkSum(key, plus(this.store.tables.counter.sum(key), content.value as number));
    }
    for (const [key, content] of additions) {
      const row = new Row(table.kind, key, owner, content, ++this.sequence);
      this.store.add(row);
      if (table instanceof UniqueTable) this.store.watchers.arrived("registered", table, row);
    }
    this.store.watchers.flush();
    return undefined;
  }

  unregister(table: Table, holder: Holder, keys: readonly Key[]): boolean {
    const rows = new Set(keys.map((key) => table.find(key, holder)));
    if (rows.has(undefined)) return false;
    for (const row of rows) this.remove(row as Row);
    this.store.watchers.flush();
    return true;
  }

  edit(table: Table, edits: readonly Edit[]): void {
    const undo: [Row, Content][] = [];
    try {
      for (const { key, holder, change } of edits) {
        const row = held(table, key, holder);
        const content = change(row);
        undo.push([row, { value: row.value, initial: row.initial, attributes: row.attributes }]);
        const counted = table.kind === "counter" && content.value !== row.value;
        this.store.fill(row, content);
        if (counted) this.checkSum(row.key, this.store.tables.counter.sum(row.key));
      }
    } catch (error) {
      for (const [row, content] of undo.reverse()) this.store.fill(row, content);
      throw error;
    }
  }

  upsert(table: Table, owner: Subject<unknown>, key: Key, value: unknown): void {
    const row = table.find(key, owner.owner);
    if (row === undefined) this.register(table, owner, [[key, { value }]]);
    else table.setValue(row, value);
  }

  giveAway(
    table: Table,
    key: Key,
    from: Pid,
    recipient: () => Subject<unknown> | undefined,
  ): Subject<unknown> | undefined {
    const row = held(table, key, from);
    const to = recipient();
    if (to === undefined || !lives(to)) {
      this.unregister(table, from, [key]);
      return undefined;
    }
    if (to.owner === from) return row.owner as Subject<unknown>;
    if (table.find(key, to.owner) !== undefined) throw new AlreadyRegisteredError(table.kind, key, to.owner);
    this.store.fill(row, givenAway(row));
    this.store.move(row, to);
    if (table instanceof UniqueTable) this.store.watchers.arrived("migrated", table, row);
    this.store.watchers.flush();
    return to;
  }

  monitor(watch: Watch): void {
    const { table, key, heir } = watch;
    const { watchers } = this.store;
    const taken = table.get(key) !== undefined;
    if (taken || heir === undefined) {
      watchers.begin(watch, taken);
      return;
    }
    const row = new Row(table.kind, key, heir, { value: undefined }, ++this.sequence);
    this.store.add(row);
    watchers.add(watch);
    watchers.arrived("failover", table, row, watch);
    watchers.flush();
  }

  demonitor(watches: readonly Watch[]): void {
    for (const watch of watches) this.store.watchers.end(watch);
  }

  goodbye(pid: Pid): void {
    const { store } = this;
    // First, so that a process cannot inherit from itself.
    store.watchers.endAll(pid);
    const rows = store.rowsOf(pid);
    // Counters go first, so that the heir of an aggregate is told the sum without them.
    for (const row of rows) if (row.kind === "counter") store.delete(row);
    for (const row of rows) if (row.kind !== "counter" && !this.bequeath(row)) this.remove(row);
    store.watchers.flush();
  }

  private bequeath(row: Row): boolean {
    const { store } = this;
    const table = store.tables[row.kind];
    if (!(table instanceof UniqueTable)) return false;
    for (const watch of store.watchers.on(table, row.key)) {
      if (watch.heir === undefined || !lives(watch.heir)) continue;
      store.move(row, watch.heir);
      store.watchers.arrived("failover", table, row, watch);
      return true;
    }
    return false;
  }

  private remove(row: Row): void {
    const table = this.store.tables[row.kind];
    this.store.delete(row);
    if (table instanceof UniqueTable) this.store.watchers.left(table, row.key);
  }

  private checkSum(key: Key, sum: number | bigint): void {
    if (typeof sum === "bigint" && this.store.tables.aggregate.get(key) !== undefined) {
      throw new InvalidCountError(key, "the aggregate", sum);
    }
  }
}

function held(table: Table, key: Key, holder: Holder): Row {
  const row = table.find(key, holder);
  if (row === undefined) throw new NotRegisteredError(table.kind, key, holder);
  return row;
}
