import type { ClusterRuntime, Step } from "@rollcall/cluster/runtime";
import { type Key, KeyMap } from "@rollcall/keys";
import {
  InvalidArgumentError,
  NoProcessError,
  now,
  type Pid,
  type Subject,
  TimeoutError,
} from "@rollcall/process";
import { AlreadyRegisteredError, NotRegisteredError } from "../errors.js";
import { givenAway, type Holder, holderOf, lives, type Owner } from "../store/row.js";
import { Store } from "../store/store.js";
import { type Table, UniqueTable } from "../store/table.js";
import type { Watch } from "../store/watchers.js";
import type { Addition, Conflict, Edit, Writer } from "../store/writer.js";
import { mirror } from "./mirror.js";
import { ownerOf, Records, type Stored, type StoredEntry } from "./records.js";
import { Succession } from "./succession.js";

/** The steps that a change takes, given the replica, and its result if they apply. */
type Plan<T> = readonly [steps: readonly Step[], result: T];

/** Changes the engine's records. The store follows them, and has done so by the time a change settles. */
export class GlobalWriter implements Writer<"global"> {
  readonly store = new Store(true, (pid) => this.dropCounters(pid));
  private readonly records = new Map<Table, Records>();
  private readonly successions = new Map<Table, Succession>();

  constructor(
    readonly runtime: ClusterRuntime,
    scope: string,
  ) {
    for (const table of Object.values(this.store.tables)) {
      const records = new Records(runtime, scope, table);
      this.records.set(table, records);
      if (table instanceof UniqueTable) {
        this.successions.set(table, new Succession(runtime, scope, records, table, this.store.watchers));
      }
      mirror(this.store, records, this.successions.get(table));
    }
  }

  recordsOf(table: Table): Records {
    return this.records.get(table) as Records;
  }

  successionOf(table: UniqueTable): Succession {
    return this.successions.get(table) as Succession;
  }

  async perform<T, U>(operation: () => Promise<T>, then: (result: T) => U): Promise<U> {
    return then(await operation());
  }

  async register(table: Table, owner: Owner, additions: readonly Addition[]): Promise<Conflict | undefined> {
    if (!lives(owner)) throw new NoProcessError(String(owner));
    const records = this.recordsOf(table);
    const succession = this.successions.get(table);
    const steps = additions.map(([key, content]) => records.put(key, owner, content, "absent"));
    const timeLeft = this.budget();
    for (;;) {
      // The engine would let this jump the queue of standbys in the moment after an owner's exit.
      const queued = succession && additions.find(([key]) => succession.standbys.of(key).length > 0);
      if (queued !== undefined) {
        await this.runtime.sync({ timeout: timeLeft() });
        await succession?.settled(queued[0], { timeout: timeLeft() });
        const row = (table as UniqueTable).get(queued[0]);
        if (row !== undefined) return row;
        continue;
      }
      const checks = succession ? additions.map(([key]) => succession.standbys.noneUnheard(key)) : [];
      const result = await this.runtime.write([...steps, ...checks], { timeout: timeLeft() });
      if (result.ok) return undefined;
      if (result.step >= steps.length) continue;
      if (result.reason === "owner") throw new NoProcessError(String(owner));
      const rival = result.current as StoredEntry | undefined;
      if (rival !== undefined)
        return { key: records.rowKey(rival.key), owner: ownerOf(rival), value: rival.value.value };
    }
  }

  unregister(table: Table, holder: Holder, keys: readonly Key[]): Promise<boolean> {
    const distinct = [...new KeyMap(keys.map((key) => [key, true])).keys()];
    return this.transact(() => {
      const entries = distinct.map((key) => this.recordsOf(table).find(key, holder));
      if (entries.includes(undefined)) return [[], false];
      return [entries.flatMap((entry) => this.removal(table, entry as StoredEntry)), true];
    });
  }

  async edit(table: Table, edits: readonly Edit[]): Promise<void> {
    const [only] = edits;
    if (edits.length === 1 && only !== undefined && (await this.update(table, only))) return;
    const records = this.recordsOf(table);
    await this.transact(() => {
      const edited = new Map<StoredEntry, { key: Key; stored: Stored }>();
      for (const { key, holder, change } of edits) {
        const entry = this.held(table, key, holder);
        const stored = edited.get(entry)?.stored ?? entry.value;
        edited.set(entry, { key, stored: { ...stored, ...change(stored) } });
      }
      const steps = [...edited].map(([entry, { key, stored }]) =>
        records.put(key, ownerOf(entry), stored, { version: entry.version }),
      );
      return [steps, undefined];
    });
  }

  async upsert(table: Table, owner: Subject<unknown>, key: Key, value: unknown): Promise<void> {
    const { ok } = await this.runtime.write([this.recordsOf(table).put(key, owner, { value })]);
    if (!ok) throw new NoProcessError(String(owner));
  }

  giveAway(
    table: Table,
    key: Key,
    from: Pid,
    recipient: () => Subject<unknown> | undefined,
  ): Promise<Subject<unknown> | undefined> {
    const records = this.recordsOf(table);
    return this.transact((ownerGone) => {
      const entry = this.held(table, key, from);
      const to = recipient();
      if (to === undefined || ownerGone || !lives(to)) return [this.removal(table, entry), undefined];
      if (to.owner === from) return [[], entry.owner];
      const unchanged = { version: entry.version };
      const stored = givenAway(entry.value);
      if (table.unique) return [[records.put(key, to, { ...stored, arrival: "migrated" }, unchanged)], to];
      if (records.find(key, to.owner) !== undefined)
        throw new AlreadyRegisteredError(table.kind, key, to.owner);
      return [[records.replicated.delete(entry.key, unchanged), records.put(key, to, stored, "absent")], to];
    });
  }

  monitor(watch: Watch): Promise<void> {
    if (watch.heir?.owner.node !== undefined) {
      throw new InvalidArgumentError("the standby", "a process of this node", watch.heir);
    }
    return this.successionOf(watch.table).monitor(watch);
  }

  async demonitor(watches: readonly Watch[]): Promise<void> {
    await Promise.all(
      watches.map((watch) =>
        watch.heir ? this.successionOf(watch.table).withdraw(watch) : this.store.watchers.end(watch),
      ),
    );
  }

  async goodbye(pid: Pid): Promise<void> {
    await this.demonitor(this.store.watchers.of(pid));
    await this.transact(() => {
      const steps = this.store.rowsOf(pid).flatMap(({ kind, key }) => {
        const records = this.recordsOf(this.store.tables[kind]);
        const entry = records.find(key, pid);
        return entry === undefined ? [] : [records.delete(entry)];
      });
      return [steps, undefined];
    });
  }

  /** Edits one entry in a round trip that concurrent edits share. False if the replica shows no such entry. */
  private async update(table: Table, { key, holder, change }: Edit): Promise<boolean> {
    const records = this.recordsOf(table);
    const changed = (stored: Stored, entry: StoredEntry): Stored => {
      if (holderOf(ownerOf(entry)) !== holder) throw new NotRegisteredError(table.kind, key, holder);
      return { ...stored, ...change(stored) };
    };
    try {
      return (await records.replicated.update(records.recordKey(key, holder), changed)) !== undefined;
    } catch (error) {
      if (error instanceof NotRegisteredError) return false;
      throw error;
    }
  }

  /** Plans against a current replica, and again whenever another write gets in first. */
  private async transact<T>(plan: (ownerGone: boolean) => Plan<T>): Promise<T> {
    let ownerGone = false;
    const timeLeft = this.budget();
    for (;;) {
      await this.runtime.sync({ timeout: timeLeft() });
      const [steps, result] = plan(ownerGone);
      if (steps.length === 0) return result;
      const outcome = await this.runtime.write(steps, { timeout: timeLeft() });
      if (outcome.ok) return result;
      ownerGone = outcome.reason === "owner";
    }
  }

  private held(table: Table, key: Key, holder: Holder): StoredEntry {
    const entry = this.recordsOf(table).find(key, holder);
    if (entry === undefined) throw new NotRegisteredError(table.kind, key, holder);
    return entry;
  }

  private removal(table: Table, entry: StoredEntry): Step[] {
    const standbys = this.successions.get(table)?.standbys;
    const dismissals = standbys?.of(entry.key).map((standby) => standbys.dismiss(standby)) ?? [];
    return [this.recordsOf(table).delete(entry), ...dismissals];
  }

  /** Reads hide the rows of the dead until their deletion arrives, but a sum has to be put right. */
  private dropCounters(pid: Pid): void {
    for (const row of this.store.rowsOf(pid)) if (row.kind === "counter") this.store.delete(row);
  }

  /** One timeout for all the attempts at a change. Asked between attempts, it throws once that has run out. */
  private budget(): () => number {
    const { timeout } = this.runtime.node;
    const deadline = now() + timeout;
    return () => {
      const left = deadline - now();
      if (left <= 0) throw new TimeoutError("a turn at entries that other nodes keep changing", timeout);
      return left;
    };
  }
}
