import { stop } from "@rollcall/actor";
import type { Key } from "@rollcall/keys";
import { call } from "@rollcall/process";
import { createRegistry, type Registry } from "@rollcall/reki";
import { via } from "@rollcall/via";
import { beforeNextRound, type Figures, liveBytes, type Trials, timeEach, verify } from "../measure.js";
import { scattered, stringKey, timeLookups, tupleKey } from "../work.js";
import { type CounterMessage, counter } from "./counter.js";

type Counters = Registry<Key, CounterMessage>;
type KeyOf = (index: number) => Key;

/** Starts an actor for each key, and hands the trial the registry and the time that each start took. */
async function withCounters(
  size: number,
  keyOf: KeyOf,
  trial: (registry: Counters, start: number) => Promise<Figures>,
): Promise<Figures> {
  const registry: Counters = createRegistry({ worker: counter });
  const running = await registry.start();
  const start = await timeEach(size, async () => {
    for (let index = 0; index < size; index++) await registry.lookupOrStart(keyOf(index));
  });
  verify("the number of actors", registry.size, size);
  beforeNextRound(() => stop(running));
  return trial(registry, start);
}

function timeRegistryLookups(registry: Counters, keyOf: KeyOf, passes?: number): Promise<number> {
  const find = (keys: Key[]): number => {
    let found = 0;
    for (const key of keys) if (registry.lookup(key) !== undefined) found++;
    return found;
  };
  return timeLookups(registry.size, keyOf, find, passes);
}

function timeCallsByKey(registry: Counters, passes: number): Promise<number> {
  let pass = 0;
  const callEach = async (keys: Key[]): Promise<number> => {
    let answered = 0;
    pass++;
    for (const key of keys) if ((await call(via(registry, key), { type: "increment" })) === pass) answered++;
    return answered;
  };
  return timeLookups(registry.size, stringKey, callEach, passes);
}

export const trials: Trials = {
  keyed: (size) =>
    withCounters(size, stringKey, async (registry, start) => ({
      start,
      lookup: await timeRegistryLookups(registry, stringKey),
      call: await timeCallsByKey(registry, 2),
    })),

  "lookup-tuple": (size) =>
    withCounters(size, tupleKey, async (registry) => ({
      time: await timeRegistryLookups(registry, tupleKey),
    })),

  async "grow-keyed"(size) {
    const before = await liveBytes();
    return withCounters(size, stringKey, async (registry, start) => {
      const bytes = ((await liveBytes()) - before) / size;
      const lookup = await timeRegistryLookups(registry, stringKey, 1);
      const call = await timeCallsByKey(registry, 1);
      const keys = scattered(size, stringKey);
      const stop = await timeEach(keys.length, async () => {
        for (const key of keys) await registry.stop(key);
      });
      verify("the number of actors left", registry.size, size - keys.length);
      return { bytes, start, lookup, call, stop };
    });
  },
};
