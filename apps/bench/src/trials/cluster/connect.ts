import { type ClusterNode, createGlobalNames, createNode, type GlobalNames } from "@rollcall/cluster";
import { redisBackend } from "@rollcall/redis";
import { createSworm, type Sworm } from "@rollcall/sworm";
import { verify } from "../measure.js";
import { type CounterMessage, counter } from "../rollcall/counter.js";
import { stringKey } from "../work.js";

export const CONCURRENCY = 1000;

export interface Connected {
  readonly node: ClusterNode;
  readonly names: GlobalNames<CounterMessage>;
}

export async function connect(url: string, lease: number): Promise<Connected> {
  // The Redis is new, so nobody has names to recover.
  const node = createNode({ backend: redisBackend(url, { waitWhenEmpty: false }), lease, timeout: 30_000 });
  const names = createGlobalNames<CounterMessage>(node);
  await node.start();
  return { node, names };
}

export async function startSworm({ node }: Connected, host: boolean): Promise<Sworm<string, CounterMessage>> {
  const sworm = createSworm<string, CounterMessage>(node, "counters", { worker: counter, host });
  await sworm.start();
  return sworm;
}

/** Runs `task` for each index below `size`, with that many under way at once. */
export async function inParallel(
  size: number,
  atOnce: number,
  task: (index: number) => Promise<unknown>,
): Promise<void> {
  let next = 0;
  const work = async (): Promise<void> => {
    while (next < size) await task(next++);
  };
  await Promise.all(Array.from({ length: atOnce }, work));
}

/** Starts that many counters, and claims a name for each. */
export function holdNames(
  { names }: Connected,
  size: number,
  atOnce = CONCURRENCY,
  first = 0,
): Promise<void> {
  return inParallel(size, atOnce, async (index) => {
    verify("a claim", await names.registerName(stringKey(first + index), await counter().start()), true);
  });
}
