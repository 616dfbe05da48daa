import { isAlive, type Pid, type Timer } from "@rollcall/process";
import { checkDuration, runErrand, startTimer, watchIdle } from "@rollcall/process/runtime";

/** A behaviour's timers. One that is due runs in mailbox order, unless it was cancelled while it waited there. */
export class Timers {
  private readonly pid: Pid;
  private readonly named = new Map<unknown, Timer>();
  private cancelIdle: (() => void) | undefined = undefined;

  constructor(pid: Pid) {
    this.pid = pid;
  }

  start(name: unknown, ms: number, errand: () => void): void {
    checkDuration("the timer's delay", ms);
    this.cancel(name);
    if (!isAlive(this.pid) || ms === Infinity) return;
    const due = (): void => {
      if (this.named.get(name) !== timer) return;
      this.named.delete(name);
      errand();
    };
    const timer = startTimer(ms, () => runErrand(this.pid, due), true);
    this.named.set(name, timer);
  }

  cancel(name: unknown): boolean {
    this.named.get(name)?.cancel();
    return this.named.delete(name);
  }

  whenIdle(ms: number, errand: () => void): void {
    checkDuration("the receive timeout", ms);
    this.cancelIdle?.();
    this.cancelIdle = undefined;
    if (ms === Infinity) return;
    this.cancelIdle = watchIdle(this.pid, ms, () => {
      this.whenIdle(ms, errand);
      runErrand(this.pid, errand);
    });
  }

  cancelAll(): void {
    for (const timer of this.named.values()) timer.cancel();
    this.named.clear();
  }
}
