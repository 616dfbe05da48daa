import { isAlive, type Pid } from "@rollcall/process";
import { exit, onRelease } from "@rollcall/process/runtime";
import type { Core } from "../node/core.js";
import type { Shelf } from "./replica.js";
import type { Row } from "./row.js";
import { Step } from "./step.js";

interface Holding {
  /** Each row, with the function that unfences its owner if its table fences. */
  readonly rows: Map<Row, (() => void) | undefined>;
  readonly cancel: () => void;
}

/**
 * The rows that belong to this node's processes. They are learnt from the replica, not from this node's writes,
 * so a row that another node gave to a process here is released and fenced like any other.
 */
export class Holdings {
  private readonly byProcess = new Map<Pid, Holding>();

  constructor(private readonly core: Core) {}

  of(pid: Pid): Row[] {
    return [...(this.byProcess.get(pid)?.rows.keys() ?? [])];
  }

  replace(shelf: Shelf, before: Row | undefined, after: Row | undefined): void {
    if (this.isOwn(after)) this.add(shelf, after);
    if (this.isOwn(before)) this.remove(before);
  }

  /** Applies a table's options to the rows that came before it was opened. */
  opened(shelf: Shelf): void {
    for (const row of shelf.rows.values()) if (this.isOwn(row)) this.add(shelf, row);
  }

  /** The steps that would put this member's restorable rows again. Values are read while their subjects still resolve. */
  restorations(member: string): Step[] {
    const { core } = this;
    return core.replica.heldBy(member).flatMap((row) => {
      if (core.replica.shelf(row.tableName).onLeaseLost !== "restore" || !row.live) return [];
      try {
        return Step.put(core, row.record.key, row.value, { owner: row.owner ?? "node", if: "absent" });
      } catch (error) {
        // Another node may have given it a value over this one's limit. Nothing may keep a node from fencing itself.
        core.problem(error);
        return [];
      }
    });
  }

  /** Ends the fenced owners of the rows that a recovery did not give back. */
  disown(lost: (row: Row) => boolean): void {
    const losers = [...this.byProcess].filter(([, { rows }]) =>
      [...rows].some(([row, tie]) => tie && lost(row)),
    );
    for (const [pid] of losers) exit(pid, { kind: "noconnection" });
  }

  private isOwn(row: Row | undefined): row is Row {
    return row !== undefined && row.record.owner !== "" && row.record.holder === this.core.lease.latest;
  }

  private add(shelf: Shelf, row: Row): void {
    const pid = row.owner?.owner as Pid;
    if (!isAlive(pid)) {
      this.core.committer.release(row);
      return;
    }
    let holding = this.byProcess.get(pid);
    if (holding === undefined) {
      holding = { rows: new Map(), cancel: onRelease(pid, () => this.exited(pid)) };
      this.byProcess.set(pid, holding);
    }
    holding.rows.set(row, shelf.onLeaseLost === "fence" ? this.core.lease.tie(pid) : undefined);
  }

  private remove(row: Row): void {
    const pid = row.owner?.owner as Pid;
    const holding = this.byProcess.get(pid);
    if (holding === undefined) return;
    holding.rows.get(row)?.();
    holding.rows.delete(row);
    if (holding.rows.size > 0) return;
    holding.cancel();
    this.byProcess.delete(pid);
  }

  private exited(pid: Pid): void {
    const rows = this.of(pid);
    this.byProcess.delete(pid);
    // Without a lease, the rows go with the member.
    if (this.core.lease.member !== undefined) for (const row of rows) this.core.committer.release(row);
  }
}
