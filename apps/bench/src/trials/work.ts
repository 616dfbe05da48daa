// The shape of the work, which beam/bench.ex repeats.
import { type Countdown, type Figures, timeEach, verify } from "./measure.js";

const LOOKUP_PASSES = 3;
const PUBLISHES = 40;
export const SITES = 100;
/** A prime, so that stepping by it visits every key once, far from the one before. */
const STRIDE = 7919;
const MOST_KEYS_A_PASS = 100_000;

export function stringKey(index: number): string {
  return `user:${index}`;
}

export function tupleKey(index: number): [string, string, number] {
  return ["device", `site:${index % SITES}`, index];
}

/** New copies of up to 100,000 of the keys, as if read from a socket: none has a cached hash, or is the stored object itself. */
export function scattered<K>(size: number, keyOf: (index: number) => K): K[] {
  return Array.from({ length: Math.min(size, MOST_KEYS_A_PASS) }, (_, index) =>
    keyOf((index * STRIDE) % size),
  );
}

/** Nanoseconds for each key, over several passes. `find` says how many of the keys it found. */
export async function timeLookups<K>(
  size: number,
  keyOf: (index: number) => K,
  find: (keys: K[]) => number | Promise<number>,
  passes = LOOKUP_PASSES,
): Promise<number> {
  let total = 0;
  for (let pass = 0; pass < passes; pass++) {
    const keys = scattered(size, keyOf);
    total += await timeEach(keys.length, async () =>
      verify("the number of keys found", await find(keys), keys.length),
    );
  }
  return total / passes;
}

/** Nanoseconds for each publish, which ends when every member has ticked. */
export async function timePublishes(
  members: number,
  handled: Countdown,
  publish: () => void,
): Promise<Figures> {
  const publishAll = async (): Promise<void> => {
    for (let round = 0; round < PUBLISHES; round++) await handled.after(members, publish);
  };
  // Once untimed, since the members are new.
  await publishAll();
  const time = await timeEach(PUBLISHES, publishAll);
  verify("the number of deliveries", handled.total, 2 * members * PUBLISHES);
  return { time };
}

/** Nanoseconds for each call, one after another, to a counter that answers with its new count. */
export async function timeCalls(size: number, increment: () => Promise<unknown>): Promise<Figures> {
  let count: unknown;
  const time = await timeEach(size, async () => {
    for (let index = 0; index < size; index++) count = await increment();
  });
  verify("the count", count, size);
  return { time };
}

/** Nanoseconds for each round trip of a rally, in which each stroke ticks. */
export async function timeRally(
  size: number,
  strokes: Countdown,
  serve: (left: number) => void,
): Promise<Figures> {
  return { time: await timeEach(size, () => strokes.after(2 * size, () => serve(2 * size))) };
}

/** How many supervisors share the restarts: OTP's takes longer for each restart that it remembers. */
export function supervisorsFor(restarts: number): number {
  return Math.ceil(restarts / 20);
}
