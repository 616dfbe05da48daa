import { setTimeout as sleep } from "node:timers/promises";
import { tryCall } from "@rollcall/process";
import type { Sworm } from "@rollcall/sworm";
import { via } from "@rollcall/via";
import type { CounterMessage } from "./counter.js";
import type { Recorder } from "./history.js";
import type { NodeSettings } from "./orders.js";
import { seededRandom } from "./plan.js";

/** Long enough for several faults in a row, so that a timeout is worth looking into. */
const TIMEOUT_IN_LEASES = 15;
const LONGEST_REST = 150;

/** Starts a client for each key. Returns a function that has them stop, and settles when their calls have. */
export function startClients(
  sworm: Sworm<string, CounterMessage>,
  { name, keys, lease, seed }: NodeSettings,
  record: Recorder,
): () => Promise<void> {
  const random = seededRandom(seed);
  const timeout = TIMEOUT_IN_LEASES * lease;
  let running = true;
  let calls = 0;

  async function increment(key: string): Promise<void> {
    while (running) {
      const id = `${name}.${++calls}`;
      record({ type: "call", id, key, timeout });
      const address = calls % 2 === 0 ? sworm.ref(key) : via(sworm, key);
      const result = await tryCall(address, { type: "increment", id }, { timeout });
      record(
        result.ok
          ? { type: "ack", id, key, count: result.value }
          : { type: "fail", id, code: result.error.code },
      );
      await sleep(random() * LONGEST_REST);
    }
  }

  const clients = Promise.all(keys.map(increment));
  return async () => {
    running = false;
    await clients;
  };
}
