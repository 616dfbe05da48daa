import { checkDuration } from "../checks.js";
import { type Clock, setClock } from "../clock.js";
import { InvalidArgumentError } from "../errors.js";
import { settled } from "./settled.js";

/** A clock that moves only when it is told to. It starts at 0. */
export interface VirtualClock {
  /** Timers that have yet to fire. */
  readonly pending: number;
  /** Milliseconds since it was made. */
  now(): number;
  /** Moves time on, firing each timer that falls due and letting processes settle after each. */
  advance(ms: number): Promise<void>;
  /** Moves time on to the next timer and fires it. False if there is none. */
  advanceToNext(): Promise<boolean>;
  /** Puts back the clock that was in use before. */
  restore(): void;
}

interface VirtualTimer {
  readonly at: number;
  readonly fire: () => void;
}

export class ManualClock implements VirtualClock, Clock {
  readonly restore: () => void = setClock(this);
  private time = 0;
  /** The next to fire is last. */
  private readonly timers: VirtualTimer[] = [];

  get pending(): number {
    return this.timers.length;
  }

  now(): number {
    return this.time;
  }

  setTimer(ms: number, fire: () => void): () => void {
    const { timers } = this;
    const timer = { at: this.time + ms, fire };
    timers.splice(timers.findLastIndex((other) => other.at > timer.at) + 1, 0, timer);
    return () => {
      const index = timers.indexOf(timer);
      if (index >= 0) timers.splice(index, 1);
    };
  }

  fireNext(until: number): boolean {
    const next = this.timers.at(-1);
    if (next === undefined || next.at > until) return false;
    this.timers.pop();
    this.time = next.at;
    next.fire();
    return true;
  }

  async advance(ms: number): Promise<void> {
    if (checkDuration("the time to advance by", ms) === Infinity) {
      throw new InvalidArgumentError("the time to advance by", "finite", ms);
    }
    const until = this.time + ms;
    do await settled();
    while (this.fireNext(until));
    this.time = Math.max(this.time, until);
  }

  async advanceToNext(): Promise<boolean> {
    await settled();
    const fired = this.fireNext(Infinity);
    await settled();
    return fired;
  }
}

/** Puts every timeout, sleep and timer that is set from now on onto a virtual clock, until its `restore`. */
export function useVirtualClock(): VirtualClock {
  return new ManualClock();
}
