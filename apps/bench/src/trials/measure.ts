import { setImmediate } from "node:timers/promises";

/** What one trial reports, by measure. */
export type Figures = Record<string, number>;

/** By workload. A trial runs several times in its process, so it stops what it started. */
export type Trials = Record<string, (size: number) => Promise<Figures>>;

/** A time or a count that does not follow from the trial's size: a tenth of it in a quick run. */
export function shortened(amount: number): number {
  return process.env.BENCH_QUICK === "true" ? amount / 10 : amount;
}

/** Twice: an object leaves the young generation at its second collection. */
async function collectGarbage(type: "minor" | "major"): Promise<void> {
  const { gc } = globalThis;
  if (gc === undefined) throw new Error("A trial needs node --expose-gc.");
  await setImmediate();
  for (let round = 0; round < 2; round++) {
    // Node 20 takes any argument for "minor".
    if (type === "minor") gc({ type });
    else gc();
  }
}

/**
 * Nanoseconds for each operation, with the collections that it causes. The set-up's data is first moved to the old
 * generation, but not by a full collection, which would throw away the code that the warm-up had optimised.
 */
export async function timeEach(operations: number, work: () => unknown): Promise<number> {
  await collectGarbage("minor");
  const started = performance.now();
  await work();
  return ((performance.now() - started) * 1e6) / operations;
}

/** The bytes that live objects take, on the heap and off it. */
export async function liveBytes(): Promise<number> {
  await collectGarbage("major");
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

const cleanUps: (() => Promise<void>)[] = [];

/** For a clean-up too slow to be worth doing after the last round, when the process ends anyway. */
export function beforeNextRound(cleanUp: () => Promise<void>): void {
  cleanUps.push(cleanUp);
}

export async function cleanUpRound(): Promise<void> {
  for (const cleanUp of cleanUps.splice(0)) await cleanUp();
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
