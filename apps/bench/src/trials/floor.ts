import { liveBytes, type Trials, timeEach, verify } from "./measure.js";
import { scattered, stringKey, timeCalls, timeLookups } from "./work.js";

type Table = Map<string, { count: number }>;

function fill(table: Table, size: number): Table {
  for (let index = 0; index < size; index++) table.set(stringKey(index), { count: 0 });
  return table;
}

function timeGets(table: Table, passes?: number): Promise<number> {
  const find = (keys: string[]): number => {
    let found = 0;
    for (const key of keys) if (table.get(key) !== undefined) found++;
    return found;
  };
  return timeLookups(table.size, stringKey, find, passes);
}

export const trials: Trials = {
  async "ping-pong"(size) {
    let strokes = 0;
    const time = await timeEach(size, async () => {
      while (strokes < 2 * size) strokes = await (strokes + 1);
    });
    return { time };
  },

  call(size) {
    let count = 0;
    return timeCalls(size, async () => ++count);
  },

  keyed: async (size) => ({ lookup: await timeGets(fill(new Map(), size)) }),

  async "grow-keyed"(size) {
    const table: Table = new Map();
    const before = await liveBytes();
    const start = await timeEach(size, () => fill(table, size));
    const bytes = ((await liveBytes()) - before) / size;
    const lookup = await timeGets(table, 1);
    const increment = async (keys: string[]): Promise<number> => {
      let total = 0;
      for (const key of keys) total += await ++(table.get(key) as { count: number }).count;
      return total;
    };
    const call = await timeLookups(size, stringKey, increment, 1);
    const keys = scattered(size, stringKey);
    const stop = await timeEach(keys.length, () => {
      for (const key of keys) table.delete(key);
    });
    verify("the number of keys left", table.size, size - keys.length);
    return { bytes, start, lookup, call, stop };
  },
};
