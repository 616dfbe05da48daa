import type { Change, ClusterRuntime } from "@rollcall/cluster/runtime";
import { formatKey, type Key, KeyMap } from "@rollcall/keys";
import { NoProcessError, RollcallError, type Subject, type WaitOptions } from "@rollcall/process";
import { report, startTimer, wait } from "@rollcall/process/runtime";
import type { Content, Owner, Row } from "../store/row.js";
import type { UniqueTable } from "../store/table.js";
import type { Watch, Watchers } from "../store/watchers.js";
import type { Records, Stored } from "./records.js";
import { type Standby, Standbys } from "./standbys.js";

const PASSING_FAULTS = ["ENGINE_UNAVAILABLE", "OUTCOME_UNKNOWN", "NODE_NOT_RUNNING", "TIMEOUT"];

/**
 * Failover and monitors for one unique table. An owner's exit or lost lease only deletes its record, so one rule
 * does the rest: a key with standbys and no owner is claimed by the node of its first standby. Until then it is
 * vacant, not free: monitors are told nothing, and registrations wait. Unregistering dismisses the standbys with it.
 */
export class Succession {
  readonly standbys: Standbys;
  /** What the last owner left, for each key whose monitors have not been told that it has gone. */
  private readonly vacancies = new KeyMap<Key, Content>();
  private readonly awaiting = new KeyMap<Key, Set<() => void>>();
  private readonly withdrawing = new Set<Watch>();

  constructor(
    private readonly runtime: ClusterRuntime,
    scope: string,
    private readonly records: Records,
    private readonly table: UniqueTable,
    private readonly watchers: Watchers,
  ) {
    const changed = (key: Key, left: Standby | undefined, cause: Change["cause"]): void => {
      if (left !== undefined) {
        this.standbyLeft(left, cause);
        this.tidy(key);
      }
      this.review(key);
      watchers.flush();
    };
    this.standbys = new Standbys(runtime, scope, table.kind, changed, (key) => this.tidy(key));
    for (const key of this.standbys.marked()) this.tidy(key);
    runtime.node.subscribe((event) => {
      if (event.type !== "status" || event.status !== "up") return;
      for (const watch of watchers.all()) if (watch.table === table && watch.heir) this.enlistAgain(watch);
    });
  }

  occupied(row: Row, { arrival = "registered", standby }: Stored, replacing: boolean): void {
    const { table, watchers } = this;
    const wasTaken = this.vacancies.delete(row.key) || replacing;
    if (wasTaken && arrival === "registered") watchers.left(table, row.key, true);
    const type = arrival === "migrated" && !wasTaken ? "registered" : arrival;
    watchers.arrived(type, table, row, this.ownWatch(standby, row.owner));
    this.review(row.key);
  }

  vacated(key: Key, content: Content): void {
    this.vacancies.set(key, content);
    this.review(key);
  }

  async monitor(watch: Watch): Promise<void> {
    const { key, heir } = watch;
    if (heir === undefined) {
      await this.runtime.sync();
      this.watchers.begin(watch, this.table.byKey.has(key) || this.vacancies.has(key));
      return;
    }
    const steps = this.standbys.enlist(watch);
    this.watchers.add(watch);
    try {
      const result = await this.runtime.write(steps);
      if (!result.ok && result.reason === "owner") throw new NoProcessError(String(heir));
    } catch (error) {
      // The write may have applied, and a standby that nobody acts for would hold up the queue.
      this.watchers.end(watch);
      this.insist(() => this.runtime.write([this.standbys.withdraw(watch)]));
      throw error;
    }
    // It stands by whether or not a free key reaches it in time.
    await this.settled(key, { timeout: this.runtime.node.timeout }).catch(() => undefined);
  }

  /** The watch outlasts the write, so that a standby that inherits just before it is still told. */
  async withdraw(watch: Watch): Promise<void> {
    this.withdrawing.add(watch);
    try {
      await this.runtime.write([this.standbys.withdraw(watch)]);
      this.watchers.end(watch);
    } finally {
      this.withdrawing.delete(watch);
    }
  }

  /** Whether the key is on its way to a standby. */
  pending(key: Key): boolean {
    return this.table.get(key) === undefined && this.standbys.of(key).length > 0;
  }

  /** Resolves once the key has a live owner, or no standby. */
  settled(key: Key, options: WaitOptions): Promise<void> {
    if (!this.pending(key)) return Promise.resolve();
    const describe = (): string => `a standby to inherit the ${this.table.kind} ${formatKey(key)}`;
    return wait<void>(describe, options, (resolve) => {
      const waits = this.awaiting.get(key) ?? new Set();
      this.awaiting.set(key, waits.add(resolve));
      return () => waits.delete(resolve) && waits.size === 0 && this.awaiting.delete(key);
    });
  }

  private review(key: Key): void {
    if (!this.pending(key)) for (const resolve of this.awaiting.get(key) ?? []) resolve();
    if (this.owned(key)) return;
    const [first] = this.standbys.of(key);
    if (first === undefined) {
      if (this.vacancies.delete(key)) this.watchers.left(this.table, key, true);
    } else if (this.ownWatch(first.monitor, first.entry.owner) !== undefined)
      this.insist(() => this.claim(first));
  }

  /** The store is told of a write one change at a time, so the records can be ahead of it. */
  private owned(key: Key): boolean {
    return this.table.byKey.has(key) || this.records.replicated.get(key) !== undefined;
  }

  /** If this fails a condition, the change that made it fail brings another review. */
  private async claim(standby: Standby): Promise<void> {
    const { key, monitor, entry } = standby;
    if (this.owned(key)) return;
    const { value, attributes } = this.vacancies.get(key) ?? {};
    const stored: Stored = { value, attributes, arrival: "failover", standby: monitor };
    const heir = entry.owner as Subject<unknown>;
    await this.runtime.write([this.records.put(key, heir, stored, "absent"), this.standbys.dismiss(standby)]);
  }

  private standbyLeft({ key, monitor, entry }: Standby, cause: Change["cause"]): void {
    const watch = this.ownWatch(monitor, entry.owner);
    if (watch === undefined || this.withdrawing.has(watch)) return;
    const current = this.records.replicated.get(key);
    if (current?.value.standby === monitor && current.owner === entry.owner) return;
    if (cause === "write") this.watchers.tell(watch, { type: "unregistered" });
    else if (cause === "snapshot") this.enlistAgain(watch);
  }

  /** Waits until the whole of the replica's step has been told: a snapshot can bring a marker before its standbys. */
  private tidy(key: Key): void {
    queueMicrotask(() =>
      this.insist(async () => {
        const step = this.standbys.unmark(key);
        if (step !== undefined) await this.runtime.write([step]);
      }),
    );
  }

  private enlistAgain(watch: Watch): void {
    this.insist(async () => {
      await this.runtime.sync();
      const wanted = this.watchers.get(watch.monitor.id) === watch && !this.withdrawing.has(watch);
      if (wanted) await this.runtime.write(this.standbys.enlist(watch));
    });
  }

  /** Monitors of different nodes can share an id, but not an heir. */
  private ownWatch(monitor: number | undefined, heir: Owner | undefined): Watch | undefined {
    const watch = monitor === undefined ? undefined : this.watchers.get(monitor);
    return watch !== undefined && watch.heir === heir ? watch : undefined;
  }

  /** Repeats an attempt that nobody awaits, until the engine has answered it or the node has stopped. */
  private insist(attempt: () => Promise<unknown>): void {
    const { node } = this.runtime;
    attempt().catch((error: unknown) => {
      if (!(error instanceof RollcallError && PASSING_FAULTS.includes(error.code))) {
        report("A standby of a global gproc failed.", error);
      } else if (node.status !== "stopped") startTimer(node.lease / 10, () => this.insist(attempt), false);
    });
  }
}
