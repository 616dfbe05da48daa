import { afterEventLoopTurn } from "../event-loop.js";
import { dequeue, type Runnable, replaceDrainer, rest, runTurn, schedule } from "../run-queue.js";

/** Numbers from 0 up to 1 that follow from the seed alone: a counter passed through an integer hash. */
export function seededRandom(seed: number): () => number {
  let counter = seed | 0;
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    let bits = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}

/**
 * Takes over the run queue until the returned function is called. Two things are drawn at each step: which process
 * handles one message, and how far pending promises get before the next step. The wall clock plays no part.
 */
export function scheduleBySeed(random: () => number): () => void {
  const runnable: Runnable[] = [];
  // Some races need one process to be held back for long, which even odds would almost never do.
  const unfairness = random();
  const ranks = new WeakMap<Runnable, number>();
  const rankOf = (process: Runnable): number => ranks.get(process) ?? 0;
  let active = true;

  function pick(): Runnable | undefined {
    for (let next = dequeue(); next !== undefined; next = dequeue()) {
      if (!ranks.has(next)) ranks.set(next, random());
      runnable.push(next);
    }
    const index =
      random() < unfairness * 0.95
        ? runnable.reduce(
            (best, next, at) => (rankOf(next) > rankOf(runnable[best] as Runnable) ? at : best),
            0,
          )
        : Math.floor(random() * runnable.length);
    return runnable.splice(index, 1)[0];
  }

  function drainAfter(ticks: number): void {
    Promise.resolve().then(ticks === 0 ? drain : () => drainAfter(ticks - 1));
  }

  function drain(): void {
    for (let next = active ? pick() : undefined; next !== undefined; next = pick()) {
      runTurn(next, 1);
      const draw = random();
      if (draw < 0.3) continue;
      if (draw < 0.9) drainAfter(Math.floor(random() * 6));
      else afterEventLoopTurn(drain);
      return;
    }
    rest();
  }

  replaceDrainer(drain);
  return () => {
    active = false;
    replaceDrainer(undefined);
    for (const process of runnable.splice(0)) {
      process.queued = false;
      schedule(process);
    }
  };
}
