import type { Process } from "./process.js";
import { contain } from "./report.js";
import { RELEASE, Tie, tiesOf } from "./ties.js";
import type { ExitReason } from "./types.js";

/** A registry's record of one process. */
export interface Tracker {
  /** The process is a behaviour that will end without handling anything that is sent to it from now on. */
  stopping?(): void;
  /** Runs inside the exit, before every `onExit` hook. */
  released(reason: ExitReason): void;
}

export class Tracking extends Tie {
  readonly tracker: Tracker;

  constructor(tracker: Tracker) {
    super();
    this.tracker = tracker;
  }

  get tier(): number {
    return RELEASE;
  }

  hostExited(host: Process, reason: ExitReason): void {
    contain("A registry", () => this.tracker.released(reason), undefined, host);
  }
}

/** Tells the process's trackers, once, that it is on its way out. */
export function beginStopping(process: Process): void {
  if (process.stopping) return;
  process.stopping = true;
  for (const tie of tiesOf(process)) {
    if (tie instanceof Tracking && tie.host === process) tie.tracker.stopping?.();
  }
}
