import { InvalidArgumentError, now } from "@rollcall/process";
import { checkCount, checkDuration, random } from "@rollcall/process/runtime";
import type { Slot } from "./slot.js";
import type { Backoff, SupervisorOptions } from "./types.js";

/** How often a supervisor may restart, and how long it waits first. */
export class RestartPolicy {
  readonly restarts: number;
  readonly period: number;
  private readonly backoff: Required<Backoff> | undefined;

  constructor({ intensity, backoff }: Pick<SupervisorOptions<unknown>, "intensity" | "backoff">) {
    this.restarts = intensity === undefined ? 3 : checkCount("intensity.restarts", intensity?.restarts, 0);
    this.period = intensity === undefined ? 5000 : checkDuration("intensity.period", intensity.period);
    this.backoff = backoff === undefined ? undefined : checkBackoff(backoff);
  }

  /** Adds a restart to the times of the recent ones. False if that makes too many. */
  allows(recent: number[]): boolean {
    if (this.restarts === Infinity) return true;
    const time = now();
    while (time - (recent[0] ?? time) > this.period) recent.shift();
    return recent.push(time) <= this.restarts;
  }

  /** Counts a failure of the child, and gives the milliseconds to wait before its restart. */
  delayFor(slot: Slot): number {
    if (this.backoff === undefined) return 0;
    const { initial, max, factor, jitter } = this.backoff;
    if (now() - slot.startedAt >= max) slot.failures = 0;
    const wait = initial === 0 ? 0 : Math.min(initial * factor ** slot.failures++, max);
    return wait * (1 - jitter * random());
  }
}

function checkBackoff(backoff: Backoff): Required<Backoff> {
  const initial = checkDuration("backoff.initial", backoff?.initial);
  const { factor = 2, jitter = 0.2, max = Math.max(30_000, initial) } = backoff;
  if (typeof factor !== "number" || !(factor >= 1))
    throw new InvalidArgumentError("backoff.factor", "1 or more", factor);
  if (typeof jitter !== "number" || !(jitter >= 0 && jitter <= 1)) {
    throw new InvalidArgumentError("backoff.jitter", "from 0 to 1", jitter);
  }
  return { initial, max: checkDuration("backoff.max", max), factor, jitter };
}
