import type { ClusterRuntime, Table } from "@rollcall/cluster/runtime";
import { type Key, KeyMap } from "@rollcall/keys";
import { isAlive, type Subject, type Timer, type WaitOptions } from "@rollcall/process";
import { startTimer } from "@rollcall/process/runtime";
import type { Roster } from "../roster.js";

const RETRY = 500;

/**
 * Keeps the engine's record of this node's members equal to its roster: one entry for each group and member, whose
 * value is the number of joins. Only this node writes them, always with the present number, so any write can be repeated.
 */
export class Ledger<M, G extends Key> {
  private readonly unconfirmed = new KeyMap<[G, string], Subject<M>>();
  private retry: Timer | undefined = undefined;

  constructor(
    private readonly runtime: ClusterRuntime,
    private readonly table: Table<number, M>,
    private readonly roster: Roster<M, G>,
  ) {}

  private keyOf(group: G, member: Subject<M>): [G, string] {
    return [group, this.runtime.idOf(member)];
  }

  /** Rejects if the engine does not confirm it in time, and then goes on trying. */
  async record(group: G, member: Subject<M>, options?: WaitOptions): Promise<void> {
    const { table } = this;
    const key = this.keyOf(group, member);
    const joins = this.roster.count(group, member);
    const step = joins === 0 ? table.delete(key) : table.put(key, joins, { owner: member });
    try {
      await this.runtime.write([step], options);
    } catch (error) {
      this.unconfirmed.set(key, member);
      this.retry ??= startTimer(RETRY, () => this.repeat(), false);
      throw error;
    }
  }

  /** For a change that nobody waits on. The cluster itself removes the entries of a process that has exited. */
  recordUnheard(group: G, member: Subject<M>): void {
    if (isAlive(member.owner) && this.runtime.node.status !== "stopped")
      this.record(group, member).catch(() => {});
  }

  /** Puts back what the engine has dropped, with a lease or with its data. */
  restore(): void {
    for (const [group, member] of this.roster) {
      const recorded = this.table.get(this.keyOf(group, member));
      const current = recorded?.holder?.id === this.runtime.node.member?.id;
      if (!current || recorded?.value !== this.roster.count(group, member)) this.recordUnheard(group, member);
    }
  }

  private repeat(): void {
    const due = [...this.unconfirmed];
    this.unconfirmed.clear();
    this.retry = undefined;
    for (const [[group], member] of due) this.recordUnheard(group, member);
  }
}
