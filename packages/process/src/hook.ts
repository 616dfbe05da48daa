import type { Process } from "./process.js";
import { contain } from "./report.js";
import { Tie } from "./ties.js";
import type { ExitReason } from "./types.js";

/** A function to run at a process's exit, or at once if that has happened. */
export class Hook extends Tie {
  private readonly when: number;
  private readonly callback: (reason: ExitReason) => void;

  constructor(process: Process, tier: number, callback: (reason: ExitReason) => void) {
    super();
    this.when = tier;
    this.callback = callback;
    if (process.reason === undefined) {
      this.attach(process);
      process.watched();
    } else {
      this.hostExited(process, process.reason);
    }
  }

  get tier(): number {
    return this.when;
  }

  hostExited(host: Process, reason: ExitReason): void {
    contain("An exit hook", this.callback, reason, host);
  }
}
