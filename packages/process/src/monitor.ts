import { customInspect } from "./describe.js";
import type { Envelope } from "./envelope.js";
import { noproc } from "./exit.js";
import { nextRuleId } from "./inbox.js";
import { isWaiting, take } from "./mailbox.js";
import type { Process } from "./process.js";
import { Tie, WATCHER } from "./ties.js";
import type { Down, ExitReason, Monitor } from "./types.js";

export class MonitorTie extends Tie implements Monitor {
  readonly id = nextRuleId();
  readonly owner: Process;
  readonly watched: Process;
  private envelope: Envelope | undefined = undefined;

  constructor(owner: Process, watched: Process) {
    super();
    this.owner = owner;
    this.watched = watched;
    if (!owner.alive) return;
    if (!watched.alive) {
      this.hostExited(watched, noproc);
      return;
    }
    this.attach(watched);
    owner.monitors ??= new Set();
    owner.monitors.add(this);
    watched.watched();
  }

  get tier(): number {
    return WATCHER;
  }

  /** Its `Down`, while that is in the mailbox. */
  get first(): Envelope | undefined {
    return this.envelope !== undefined && isWaiting(this.envelope) ? this.envelope : undefined;
  }

  hostExited(pid: Process, reason: ExitReason): void {
    this.forget();
    const down: Down = { monitor: this, pid, reason };
    if (this.owner.alive) this.envelope = this.owner.enqueue(this.owner.queue("downs"), down);
  }

  cancel(): void {
    this.detach();
    this.forget();
    if (this.first !== undefined) take(this.owner, this.first);
    this.envelope = undefined;
  }

  private forget(): void {
    const { owner } = this;
    if (owner.monitors?.delete(this) && owner.monitors.size === 0) owner.monitors = undefined;
  }

  toJSON(): string {
    return `Monitor(${this.watched})`;
  }

  [customInspect](): string {
    return this.toJSON();
  }
}
