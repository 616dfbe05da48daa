import { checkDuration } from "../checks.js";
import { Deadline, type Expiring, now } from "../clock.js";
import { type Process, processOf } from "../process.js";
import { OWN, Tie } from "../ties.js";
import type { Pid } from "../types.js";

/**
 * Runs `gate` each time the process is about to be handed a message. If the gate ends the process, the
 * message is not handed over. Returns a function that cancels.
 */
export function addGate(pid: Pid, gate: () => void): () => void {
  const process = processOf(pid);
  if (process.alive) process.gates = process.gates === undefined ? [gate] : process.gates.concat(gate);
  return () => {
    const at = process.gates?.indexOf(gate) ?? -1;
    const left = process.gates?.filter((_, index) => index !== at);
    process.gates = left?.length ? left : undefined;
  };
}

class IdleWatch extends Tie implements Expiring {
  private readonly ms: number;
  private readonly onIdle: () => void;
  private readonly removeGate: () => void;
  private deadline: Deadline;
  /** Noting the time of each message is cheaper than moving the deadline for each. */
  private lastMessage: number | undefined = undefined;

  constructor(process: Process, ms: number, onIdle: () => void) {
    super();
    this.ms = ms;
    this.onIdle = onIdle;
    this.attach(process);
    this.deadline = new Deadline(ms, this, false);
    this.removeGate = addGate(process, () => {
      this.lastMessage = now();
    });
  }

  get tier(): number {
    return OWN;
  }

  expire(): void {
    const { oldest, driver } = this.host as Process;
    const left = this.lastMessage === undefined ? 0 : Math.min(this.lastMessage + this.ms - now(), this.ms);
    this.lastMessage = undefined;
    if (left > 0) {
      this.deadline = new Deadline(left, this, false);
    } else if (oldest !== undefined || (driver !== undefined && driver.mode !== "ready")) {
      this.deadline = new Deadline(Math.max(this.ms, 1), this, false);
    } else {
      this.hostExited();
      this.onIdle();
    }
  }

  hostExited(): void {
    this.detach();
    this.deadline.clear();
    this.removeGate();
  }
}

/**
 * Calls `onIdle` once, when the process has been handed no message for `ms`, its mailbox is empty and no handler
 * of its is running. The watch ends with the process, and does not keep Node running. Returns a function that cancels.
 */
export function watchIdle(pid: Pid, ms: number, onIdle: () => void): () => void {
  const process = processOf(pid);
  checkDuration("the idle time", ms);
  const watch = process.alive ? new IdleWatch(process, ms, onIdle) : undefined;
  return () => watch?.hostExited();
}
