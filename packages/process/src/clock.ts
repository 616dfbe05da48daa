import { checkFunction } from "./checks.js";
import { addDeadline, type HeapEntry, LONGEST_DELAY, removeDeadline } from "./deadline-heap.js";
import { hostNow, hostSetTimeout } from "./event-loop.js";
import { report } from "./report.js";

/** A source of time for every timeout, sleep and timer. */
export interface Clock {
  /** Milliseconds since any fixed moment. It never goes back. */
  now(): number;
  /** Calls `fire` once, after a finite `ms`. Returns a function that cancels. */
  setTimer(ms: number, fire: () => void, keepsAlive: boolean): () => void;
}

/** Follows the global timers, for when a test's fake timers have replaced them. */
const globalClock: Clock = {
  now: () => performance.now(),
  setTimer(ms, fire, keepsAlive) {
    const set = setTimeout;
    const clear = clearTimeout;
    let timer: ReturnType<typeof setTimeout>;
    const wait = (left: number): void => {
      timer = left > LONGEST_DELAY ? set(() => wait(left - LONGEST_DELAY), LONGEST_DELAY) : set(fire, left);
      if (!keepsAlive) timer.unref?.();
    };
    wait(ms);
    return () => clear(timer);
  },
};

let replacement: Clock | undefined;

/** Replaces the clock. Timers that are already set stay on theirs. Returns a function that restores it. */
export function setClock(clock: Clock): () => void {
  checkFunction("the clock's now", clock?.now);
  checkFunction("the clock's setTimer", clock.setTimer);
  const before = replacement;
  replacement = clock;
  return () => {
    replacement = before;
  };
}

/** Undefined stands for the real clock. */
function currentClock(): Clock | undefined {
  return replacement ?? (globalThis.setTimeout === hostSetTimeout ? undefined : globalClock);
}

/** The clock's reading, in milliseconds. Only differences between readings mean anything. */
export function now(): number {
  return currentClock()?.now() ?? hostNow();
}

export interface Expiring {
  expire(): void;
}

/** Calls its target once after a time, unless it is cancelled. */
export class Deadline implements HeapEntry {
  at: number;
  order = 0;
  index = -1;
  readonly keepsAlive: boolean;
  private target: Expiring | undefined;
  private readonly clock = currentClock();
  private cancelTimer: (() => void) | undefined = undefined;

  constructor(ms: number, target: Expiring, keepsAlive: boolean) {
    this.keepsAlive = keepsAlive;
    this.target = target;
    this.at = this.now() + ms;
    if (this.clock === undefined) addDeadline(this);
    else if (ms !== Infinity) this.cancelTimer = this.clock.setTimer(ms, () => this.fire(), keepsAlive);
  }

  private now(): number {
    return this.clock === undefined ? hostNow() : this.clock.now();
  }

  fire(): void {
    const target = this.target;
    this.target = undefined;
    try {
      target?.expire();
    } catch (error) {
      report("A timer threw.", error);
    }
  }

  /** `cancel` without the cost of reading the clock. */
  clear(): void {
    if (this.target === undefined) return;
    this.target = undefined;
    if (this.clock === undefined) removeDeadline(this);
    else this.cancelTimer?.();
  }

  cancel(): number | undefined {
    if (this.target === undefined) return undefined;
    this.clear();
    return Math.max(this.at - this.now(), 0);
  }
}
