import type { Process } from "./process.js";
import type { ExitReason } from "./types.js";

/** When in an exit a tie is told: registries, then hooks, then watchers, then the process's own waits. */
export const RELEASE = 0;
export const HOOK = 1;
export const WATCHER = 2;
export const OWN = 3;

/** Something that must hear of one process's exit. Ties form a ring, so attaching and detaching are O(1). */
export abstract class Tie {
  host: Process | undefined = undefined;
  previousTie: Tie | undefined = undefined;
  nextTie: Tie | undefined = undefined;

  abstract get tier(): number;

  /** Called once, after it has been detached. It never throws. */
  abstract hostExited(host: Process, reason: ExitReason): void;

  attach(host: Process): void {
    this.host = host;
    const first = host.ties;
    if (first === undefined) {
      host.ties = this.previousTie = this.nextTie = this;
      return;
    }
    const last = first.previousTie as Tie;
    this.previousTie = last;
    this.nextTie = first;
    last.nextTie = first.previousTie = this;
  }

  detach(): void {
    const host = this.host;
    if (host === undefined) return;
    const next = this.nextTie as Tie;
    (this.previousTie as Tie).nextTie = next;
    next.previousTie = this.previousTie;
    if (host.ties === this) host.ties = next === this ? undefined : next;
    this.host = this.previousTie = this.nextTie = undefined;
  }
}

/** The process's ties, oldest first. */
export function tiesOf(process: Process): Tie[] {
  const ties: Tie[] = [];
  const first = process.ties;
  for (let tie = first; tie !== undefined; tie = tie.nextTie === first ? undefined : tie.nextTie)
    ties.push(tie);
  return ties;
}

/** Tells the ties of one tier, skipping those that an earlier one has detached. */
export function tellTies(process: Process, ties: readonly Tie[], tier: number, reason: ExitReason): void {
  for (const tie of ties) {
    if (tie.host !== process || tie.tier !== tier) continue;
    tie.detach();
    tie.hostExited(process, reason);
  }
}
