import { type Key, KeyMap } from "@rollcall/keys";
import { isAlive, type Pid, type Subject } from "@rollcall/process";
import { contain } from "@rollcall/process/runtime";
import type { KeyMonitor } from "../types/watching.js";
import { Holdings } from "./holdings.js";
import { lives, type Owner, type Row } from "./row.js";
import type { UniqueTable } from "./table.js";

export type Arrival = "registered" | "migrated" | "failover";

export type Notice =
  | { readonly type: "unregistered" }
  | { readonly type: Arrival; readonly owner: Owner; readonly value: unknown };

/** A monitor or a wait. */
export interface Watch {
  readonly monitor: KeyMonitor;
  readonly table: UniqueTable;
  /** The whole key, frozen; the monitor's lacks the prefixes of `of`. */
  readonly key: Key;
  /** Undefined for a promise. */
  readonly process: Pid | undefined;
  /** Set for a standby. */
  readonly heir: Subject<unknown> | undefined;
  readonly deliver: (notice: Notice) => void;
}

/**
 * Who watches which key. Notices wait for `flush`, because a send can run other code (a full mailbox ends its
 * process), which must not find a change half made.
 */
export class Watchers {
  private readonly byId = new Map<number, Watch>();
  private readonly byKey = new Map<UniqueTable, KeyMap<Key, Set<Watch>>>();
  private readonly byProcess = new Holdings<Watch>((pid) => this.endAll(pid), true);
  private readonly outbox: [Watch, Notice][] = [];
  private flushing = false;

  get(id: number): Watch | undefined {
    return this.byId.get(id);
  }

  all(): Watch[] {
    return [...this.byId.values()];
  }

  of(process: Pid): Watch[] {
    return this.byProcess.of(process);
  }

  /** Oldest first. */
  on(table: UniqueTable, key: Key): Iterable<Watch> {
    return this.byKey.get(table)?.get(key) ?? [];
  }

  add(watch: Watch): void {
    const keys = this.byKey.get(watch.table) ?? new KeyMap<Key, Set<Watch>>();
    this.byKey.set(watch.table, keys.set(watch.key, (keys.get(watch.key) ?? new Set()).add(watch)));
    this.byId.set(watch.monitor.id, watch);
    if (watch.process !== undefined) this.byProcess.add(watch.process, watch);
  }

  /** Adds a watch, and tells it what it must know of a key that is `taken` or free. */
  begin(watch: Watch, taken: boolean): void {
    this.add(watch);
    const row = watch.table.get(watch.key);
    if (!taken) this.tell(watch, { type: "unregistered" });
    else if (row !== undefined && watch.monitor.mode === "wait")
      this.tell(watch, arrival("registered", watch.table, row));
    this.flush();
  }

  end(watch: Watch): void {
    if (!this.byId.delete(watch.monitor.id)) return;
    const keys = this.byKey.get(watch.table);
    const watches = keys?.get(watch.key);
    watches?.delete(watch);
    if (watches?.size === 0) keys?.delete(watch.key);
    if (keys?.size === 0) this.byKey.delete(watch.table);
    if (watch.process !== undefined) this.byProcess.delete(watch.process, watch);
  }

  endAll(process: Pid): void {
    for (const watch of this.of(process)) this.end(watch);
  }

  /** The row has a new owner. `inherited` is the standby that it passed to, whose work is done. */
  arrived(type: Arrival, table: UniqueTable, row: Row, inherited?: Watch): void {
    if (this.byId.size === 0) return;
    for (const watch of this.on(table, row.key)) this.tell(watch, arrival(type, table, row));
    if (inherited !== undefined) this.end(inherited);
  }

  /** The key is free. */
  left(table: UniqueTable, key: Key, sparingStandbys = false): void {
    for (const watch of this.on(table, key)) {
      if (!sparingStandbys || watch.heir === undefined) this.tell(watch, { type: "unregistered" });
    }
  }

  tell(watch: Watch, notice: Notice): void {
    const { mode } = watch.monitor;
    if (mode === "wait") {
      if (notice.type === "unregistered" || !lives(notice.owner)) return;
      this.outbox.push([watch, { ...notice, type: "registered" }]);
      this.end(watch);
    } else if (notice.type !== "registered" || mode === "follow") {
      this.outbox.push([watch, notice]);
      if (notice.type === "unregistered" && mode !== "follow") this.end(watch);
    }
  }

  flush(): void {
    if (this.flushing || this.outbox.length === 0) return;
    this.flushing = true;
    for (const [{ process, deliver }, notice] of this.outbox) {
      if (process === undefined || isAlive(process))
        contain("Telling a key's watcher", deliver, notice, process);
    }
    this.outbox.length = 0;
    this.flushing = false;
  }
}

function arrival(type: Arrival, table: UniqueTable, row: Row): Notice {
  return { type, owner: row.owner, value: table.valueAt(row) };
}
