import { encodeKey, freezeKey, KeyIndex, KeyMap } from "@rollcall/keys";
import fc from "fast-check";
import { expect, test } from "vitest";
import { closeKey, seeded } from "./arbitraries.js";

test("keys that look alike are kept apart, and equal ones meet", () => {
  const keys = [1, "1", 1n, [1], [[1]], ["1"], { 1: 1 }, ["1", 1], [], {}, null, "null", "__proto__"];
  const map = new KeyMap(keys.map((key, index) => [key, index]));
  expect(keys.map((key) => map.get(structuredClone(key)))).toEqual(keys.map((_, index) => index));
  map.set({ a: 1, b: [-0] }, "found");
  expect(map.get({ b: [0], a: 1 })).toBe("found");
});

test("a stored key is a frozen copy that later changes to the original do not reach", () => {
  const key = ["room", { id: 1 }];
  const map = new KeyMap();
  const stored = map.store(key, "a");
  key[1].id = 2;
  expect(map.get(["room", { id: 1 }])).toBe("a");
  expect(map.has(key)).toBe(false);
  expect(Object.isFrozen(stored) && Object.isFrozen(stored[1])).toBe(true);
  expect([...map.keys()][0]).toBe(stored);
});

test("it behaves as a Map keyed by the encoding", () => {
  const step = fc.tuple(
    fc.constantFrom("set", "set", "delete"),
    fc.nat(),
    fc.option(fc.nat(), { nil: undefined }),
  );
  const steps = fc.array(step, { size: "medium" });
  fc.assert(
    fc.property(fc.array(closeKey, { minLength: 20, maxLength: 40 }), steps, (keys, operations) => {
      const map = new KeyMap();
      const model = new Map();
      for (const [operation, pick, value] of operations) {
        const key = keys[pick % keys.length];
        if (operation === "set") map.set(key, value) && model.set(encodeKey(key), value);
        else expect(map.delete(key)).toBe(model.delete(encodeKey(key)));
      }
      expect(keys.map((key) => [map.has(key), map.get(key)])).toEqual(
        keys.map(encodeKey).map((text) => [model.has(text), model.get(text)]),
      );
      expect(map.size).toBe(model.size);
      expect(new Map([...map].map(([key, value]) => [encodeKey(key), value]))).toEqual(model);
    }),
    seeded,
  );
});

test("entries can be deleted during iteration", () => {
  const map = new KeyMap(Array.from({ length: 50 }, (_, n) => [n % 2 ? n : ["k", n % 5, n], n]));
  const seen = [];
  for (const [key, value] of map) if (map.delete(key)) seen.push(value);
  expect([seen.length, map.size]).toEqual([50, 0]);
});

test("deleted keys leave no memory behind", () => {
  const heap = () => {
    gc();
    return process.memoryUsage().heapUsed;
  };
  const map = new KeyMap([[["user", -1, "a"], 0]]);
  const before = heap();
  for (let id = 0; id < 50_000; id++) map.set(["user", id, "a"], id).set(["user", id, "b"], id);
  const full = heap() - before;
  for (let id = 0; id < 50_000; id++) map.delete(["user", id, "a"]) && map.delete(["user", id, "b"]);
  expect(heap() - before).toBeLessThan(full / 20);
  expect([...map.values()]).toEqual([0]);
});

test("an index finds any object by the key that it carries, keeps the first of a key, and refuses a key that could change", () => {
  const index = new KeyIndex();
  const records = ["a", ["a", 1], ["a", 2]].map((key) => Object.assign(new Map(), { key: freezeKey(key) }));
  expect(records.map((record) => index.add(record))).toEqual([true, true, true]);
  expect(index.add({ key: freezeKey(["a", 1]) })).toBe(false);
  expect(() => index.add({ key: ["b"] })).toThrow(/is not frozen/);
  expect(index.get(["a", 1])).toBe(records[1]);
  expect([index.delete(["a", 1]), index.delete(["a", 1]), index.size]).toEqual([true, false, 2]);
  expect([...index.values()].map(({ key }) => key)).toEqual(["a", ["a", 2]]);
});
