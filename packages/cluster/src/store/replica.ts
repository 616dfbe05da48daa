import { contain } from "@rollcall/process/runtime";
import type { LogEntry, StoredRecord } from "../backend.js";
import { parseMemberId } from "../member-id.js";
import type { Core } from "../node/core.js";
import type { Member, NodeEvent } from "../node/types.js";
import { Row, SEPARATOR } from "./row.js";
import type { Change, TableOptions } from "./types.js";

/** One table's part of the replica. It exists once it has a row or is opened. */
export class Shelf {
  readonly rows = new Map<string, Row>();
  /** For a key whose owner takes no more routed messages, the token under which it was sealed. */
  readonly sealed = new Map<string, number>();
  readonly listeners = new Set<(change: Change) => void>();
  onLeaseLost: TableOptions["onLeaseLost"] = undefined;
}

class RowChange implements Change {
  last = false;

  constructor(
    readonly before: Row | undefined,
    readonly after: Row | undefined,
    readonly cause: Change["cause"],
  ) {}

  get key(): Change["key"] {
    return ((this.after ?? this.before) as Row).key;
  }
}

/** This node's copy of the namespace. Each method is one atomic step: all is changed, then all is told. */
export class Replica {
  epoch = "";
  position = 0;
  readonly members = new Map<string, Member>();
  private readonly shelves = new Map<string, Shelf>();
  private readonly byHolder = new Map<string, Set<Row>>();
  private changes: [Shelf, RowChange][] = [];
  private events: NodeEvent[] = [];
  /** A listener can cause a step, whose telling must not overtake the rest of the one before. */
  private readonly untold: (() => void)[] = [];

  constructor(private readonly core: Core) {}

  shelf(name: string): Shelf {
    let shelf = this.shelves.get(name);
    if (shelf === undefined) {
      shelf = new Shelf();
      this.shelves.set(name, shelf);
    }
    return shelf;
  }

  find(key: string): Row | undefined {
    const at = key.indexOf(SEPARATOR);
    return this.shelves.get(key.slice(0, at))?.rows.get(key.slice(at + 1));
  }

  /** The rows of a member, or with "" the durable ones. */
  heldBy(holder: string): Row[] {
    return [...(this.byHolder.get(holder) ?? [])];
  }

  memberNamed(name: string): Member | undefined {
    return [...this.members.values()].find((member) => member.name === name);
  }

  /** Whether a message routed by that token may be delivered. Once false it stays so, which keeps the order. */
  takes(table: string, key: string, token: number): boolean {
    const shelf = this.shelves.get(table);
    return shelf?.rows.get(key)?.token === token ? shelf.sealed.get(key) !== token : this.position < token;
  }

  apply(entry: LogEntry): void {
    const own = this.core.lease.member;
    if (this.fenceIf(entry.changes.some((change) => change.type === "down" && change.member === own))) return;
    for (const change of entry.changes) {
      if (change.type === "put") this.put(change.record, "write");
      else if (change.type === "delete") this.replace(change.key, undefined, "write");
      else if (change.type === "up") this.admit(change.member);
      else this.expel(change.member);
    }
    this.position = entry.to;
    this.tell();
  }

  load(
    epoch: string,
    position: number,
    members: ReadonlySet<string>,
    records: Map<string, StoredRecord>,
  ): void {
    if (this.fenceIf(!members.has(this.core.lease.member ?? ""))) return;
    if (epoch !== this.epoch)
      this.core.holdings.disown((row) => records.get(row.record.key)?.token !== row.token);
    for (const id of this.members.keys()) if (!members.has(id)) this.expel(id);
    for (const id of [...members].sort((a, b) => Number.parseInt(a, 10) - Number.parseInt(b, 10)))
      this.admit(id);
    for (const rows of this.byHolder.values()) {
      for (const { record } of rows)
        if (!records.has(record.key)) this.replace(record.key, undefined, "snapshot");
    }
    for (const record of records.values()) {
      if (this.find(record.key)?.version !== record.version) this.put(record, "snapshot");
    }
    this.epoch = epoch;
    this.position = position;
    this.tell();
  }

  /** Takes this node's own member out ahead of the log. */
  forget(member: string): void {
    this.expel(member);
    this.tell();
  }

  clear(): void {
    for (const id of this.members.keys()) this.expel(id);
    for (const { record } of this.heldBy("")) this.replace(record.key, undefined, "lease");
    this.epoch = "";
    this.position = 0;
    this.tell();
  }

  /** After a pause, news of its own going can come before any timer. Applying it would untie the owners unfenced. */
  private fenceIf(gone: boolean): boolean {
    if (gone) this.core.fence("the engine had ended its lease");
    return gone;
  }

  private admit(id: string): void {
    const name = parseMemberId(id)?.name;
    const { instance, lease } = this.core;
    // An earlier incarnation of this node can still be in a part of the log that it had not read.
    if (name === undefined || this.members.has(id) || (id.includes(`/${instance}/`) && id !== lease.member))
      return;
    const member = Object.freeze({ id, name });
    this.members.set(id, member);
    this.events.push({ type: "up", member });
  }

  private expel(id: string): void {
    const member = this.members.get(id);
    if (member === undefined) return;
    for (const { record } of this.heldBy(id)) this.replace(record.key, undefined, "lease");
    this.byHolder.delete(id);
    this.members.delete(id);
    this.events.push({ type: "down", member });
  }

  private put(record: StoredRecord, cause: Change["cause"]): void {
    const holder = this.members.get(record.holder);
    const held = holder !== undefined || record.holder === "";
    this.replace(record.key, held ? new Row(record, holder, this.core.peers) : undefined, cause);
  }

  private replace(key: string, after: Row | undefined, cause: Change["cause"]): void {
    const at = key.indexOf(SEPARATOR);
    const shelf = this.shelf(key.slice(0, at));
    const text = key.slice(at + 1);
    const before = shelf.rows.get(text);
    if (before === undefined && after === undefined) return;
    if (before !== undefined) {
      this.byHolder.get(before.record.holder)?.delete(before);
      if (before.token !== after?.token) shelf.sealed.delete(text);
    }
    if (after === undefined) {
      shelf.rows.delete(text);
    } else {
      shelf.rows.set(text, after);
      const { holder } = after.record;
      this.byHolder.set(holder, (this.byHolder.get(holder) ?? new Set<Row>()).add(after));
    }
    this.core.holdings.replace(shelf, before, after);
    if (shelf.listeners.size > 0) this.changes.push([shelf, new RowChange(before, after, cause)]);
  }

  private tell(): void {
    const { changes, events, untold, core } = this;
    this.changes = [];
    this.events = [];
    const audiences = new Map<Shelf, ((change: Change) => void)[]>();
    for (const [shelf, change] of changes.toReversed()) {
      change.last = !audiences.has(shelf);
      if (change.last) audiences.set(shelf, [...shelf.listeners]);
    }
    const telling = untold.push(() => {
      for (const [shelf, change] of changes) {
        for (const listener of audiences.get(shelf) ?? []) {
          if (shelf.listeners.has(listener)) contain("A table's subscriber", listener, change);
        }
      }
      if (events.length > 0) core.peers.prune();
      for (const event of events) core.emit(event);
    });
    if (telling > 1) return;
    for (const tell of untold) tell();
    untold.length = 0;
  }
}
