import { setImmediate } from "node:timers/promises";

/** What one trial reports, by measure. */
export type Figures = Record<string, number>;

/** By workload. A trial runs several times in its process, so it stops what it started. */
export type Trials = Record<string, (size: number) => Promise<Figures>>;

function collectGarbage(): void {
  if (globalThis.gc === undefined) throw new Error("A trial needs node --expose-gc.");
  globalThis.gc();
}

/** Nanoseconds for each operation. The garbage of the set-up is collected first, and that of the work counts. */
export async function timeEach(operations: number, work: () => unknown): Promise<number> {
  await setImmediate();
  collectGarbage();
  const started = performance.now();
  await work();
  return ((performance.now() - started) * 1e6) / operations;
}

/** The bytes that live objects take, on the heap and off it. */
export async function liveBytes(): Promise<number> {
  await setImmediate();
  collectGarbage();
  collectGarbage();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/** The bytes that each of the things that `make` gives keeps alive, with the things. */
export async function weigh<T>(
  size: number,
  make: () => T | Promise<T>,
): Promise<[bytes: number, things: T[]]> {
  const things = new Array<T>(size);
  const before = await liveBytes();
  for (let index = 0; index < size; index++) things[index] = await make();
  return [((await liveBytes()) - before) / size, things];
}

/** Fails the trial unless its work was really done. */
export function verify(what: string, actual: unknown, expected: unknown): void {
  if (actual !== expected) throw new Error(`The work was not done: ${what} is ${actual}, not ${expected}.`);
}

/** Lets a trial wait until something has happened a number of times. */
export class Countdown {
  /** Every tick so far. */
  total = 0;
  private goal = 0;
  private reached: () => void = () => {};

  tick(): void {
    if (++this.total === this.goal) this.reached();
  }

  /** Calls `start`, and resolves after that many more ticks. */
  after(ticks: number, start: () => void): Promise<void> {
    this.goal = this.total + ticks;
    return new Promise((resolve) => {
      this.reached = resolve;
      start();
    });
  }
}
