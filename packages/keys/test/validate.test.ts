import { assertKey, compareKeys, encodeKey, formatKey, freezeKey, isKey, KeyMap } from "@rollcall/keys";
import { describe, expect, test } from "vitest";
import { nest } from "./arbitraries.js";

const cycle = ["a"];
cycle.push(cycle);
let doubling = [];
for (let level = 0; level < 30; level++) doubling = [doubling, doubling];

describe.each([
  ["undefined", undefined, []],
  ["NaN", ["a", Number.NaN], [1]],
  ["a function", { a: [() => 1] }, ["a", 0]],
  ["a symbol", ["a", Symbol("s")], [1]],
  ["a symbol field", { [Symbol("s")]: 1 }, []],
  ["a date", ["a", new Date()], [1]],
  ["an instance", new (class Room {})(), []],
  ["a hole", new Array(2 ** 30), [0]],
  ["a cycle", cycle, [1]],
  ["33 levels", nest(33), Array(32).fill(0)],
  ["a long text", "x".repeat(65_537), []],
  ["a text that is long in UTF-8", ["a", "€".repeat(22_000)], [1]],
  ["a huge bigint", 1n << 600_000n, []],
  ["a billion shared parts", doubling, expect.any(Array)],
])("%s", (_, value, path) => {
  test("is refused everywhere, with the path to it", () => {
    const map = new KeyMap([{}, ["a", {}], ["a", "b"], ["a", ["a", 1]], nest(32)].map((key) => [key, 1]));
    const methods = ["get", "has", "set", "delete"].map((method) => (key) => map[method](key, 1));
    for (const use of [assertKey, freezeKey, encodeKey, ...methods]) {
      expect(() => use(value)).toThrow(expect.objectContaining({ code: "INVALID_KEY", path }));
    }
    expect([isKey(value), map.size]).toEqual([false, 5]);
    expect(formatKey(value).length).toBeLessThanOrEqual(200);
  });
});

test("the limits themselves are allowed", () => {
  expect([nest(32), "x".repeat(65_536), Infinity, Object.create(null)].every(isKey)).toBe(true);
});

test("the error says what is wrong and where, and carries rollcall's brand", () => {
  expect(() => assertKey(["room", { id: undefined }])).toThrow(
    'Invalid key ["room", { id: undefined }]: the part at [1, "id"] is undefined; use strings',
  );
  expect(() => assertKey(undefined)).toThrow(
    expect.toSatisfy((error) => error[Symbol.for("rollcall.error")]),
  );
});

test("comparing refuses the bad parts that it meets", () => {
  for (const bad of [cycle, [Number.NaN], [new Date()]]) {
    expect(() => compareKeys(bad, bad)).toThrow(expect.objectContaining({ code: "INVALID_KEY" }));
  }
});

test("the readable form is one harmless line", () => {
  expect(formatKey(["a\n\u001b[2J\u009b\u202e", 1n, { "b c": null, a: {} }])).toBe(
    '["a\\n\\u001b[2J\\u009b\\u202e", 1n, { a: {}, "b c": null }]',
  );
});
