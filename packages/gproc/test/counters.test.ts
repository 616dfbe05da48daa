import { createGproc } from "@rollcall/gproc";
import { kill } from "@rollcall/process";
import { expect, test } from "vitest";
import { coded, parties } from "./party.js";

const MAX = Number.MAX_SAFE_INTEGER;

test("a counter is updated by a number, a wrapping step or a list", () => {
  const { counters } = createGproc();
  counters.register("c", "shared", 8);
  const update = (by) => counters.update("c", "shared", by);
  expect(update({ by: 2, threshold: 10, set: 0 })).toBe(10);
  expect(update({ by: 1, threshold: 10, set: 0 })).toBe(0);
  expect(update([5, { by: -6, threshold: 0, set: 9 }, -1])).toEqual([5, 9, 8]);
  expect([update([]), update(2)]).toEqual([[], 10]);
  expect(counters.reset("c", "shared")).toEqual({ before: 10, after: 8 });
});

test("a counter that was given away resets to zero", async () => {
  const { counters } = createGproc();
  const [a, b] = await parties(2);
  counters.register("c", a.pid, 5);
  counters.giveAway("c", a.pid, b.pid);
  expect(counters.reset("c", b.pid)).toEqual({ before: 5, after: 0 });
});

test.each(
  [
    0.5,
    Number.NaN,
    Infinity,
    "1",
    1n,
    undefined,
    MAX,
    [1, 0.5],
    { by: 1 },
    { by: 9, threshold: 0, set: 0.5 },
  ].map((by) => [by]),
)("the increment %s is refused and changes nothing", (by) => {
  const { counters, aggregates } = createGproc();
  counters.register("c", "shared", 1);
  aggregates.register("c", "shared");
  expect(() => counters.update("c", "shared", by)).toThrow(coded("INVALID_COUNT"));
  expect([counters.values("c"), aggregates.value("c")]).toEqual([[1], 1]);
});

test("only a safe integer can be registered or set", () => {
  const { counters } = createGproc();
  expect(() => counters.register("c", "shared", 1.5)).toThrow(coded("INVALID_COUNT"));
  counters.register("c", "shared");
  expect(() => counters.setValue("c", "shared", 2 ** 53)).toThrow(coded("INVALID_COUNT"));
  expect(counters.values("c")).toEqual([0]);
});

test("many counters are updated all or none", () => {
  const { counters, aggregates } = createGproc();
  counters.registerMany([["a"], ["b", 10]], "shared");
  aggregates.registerMany(["a", "b"], "shared");
  const bump = (...keys) => counters.updateMany(keys.map((key) => ({ key, owner: "shared", by: 1 })));
  expect(bump("a", "b", "a")).toEqual([1, 11, 2]);
  expect(() => bump("a", "a", "missing")).toThrow(coded("NOT_REGISTERED"));
  expect(aggregates.select().map(({ value }) => value)).toEqual([2, 11]);
});

test("a name's integer value can be updated, and no aggregate counts it", async () => {
  const { names, aggregates } = createGproc();
  const [a] = await parties(1);
  names.registerMany(
    [
      ["n", 1],
      ["text", "one"],
    ],
    a.inbox,
  );
  aggregates.register("n", a.pid);
  expect([names.update("n", a.pid, 2), aggregates.value("n")]).toEqual([3, 0]);
  expect(() => names.update("text", a.pid, 1)).toThrow(coded("INVALID_COUNT"));
});

test("an aggregate is the sum of its counters, whichever came first", async () => {
  const { counters, aggregates } = createGproc();
  const [a, b] = await parties(2);
  counters.register("c", a.pid, 2);
  expect(aggregates.value("c")).toBeUndefined();
  aggregates.register("c", "shared");
  counters.register("c", b.pid, 3);
  counters.update("c", a.pid, 10);
  expect(aggregates.value("c")).toBe(15);
  kill(a.pid);
  expect(aggregates.value("c")).toBe(3);
  expect(() => aggregates.register("c", b.pid)).toThrow(coded("NAME_TAKEN"));
});

test("an aggregate is not made to overflow, and is exact again after an exit overflows it", async () => {
  const { counters, aggregates } = createGproc();
  const [a, b, c] = await parties(3);
  aggregates.register("c", "shared");
  counters.register("c", a.pid, MAX);
  expect(() => counters.register("c", b.pid, 1)).toThrow(coded("INVALID_COUNT"));
  counters.register("c", b.pid, -MAX);
  counters.register("c", c.pid, MAX - 1);
  expect(() => counters.update("c", b.pid, 2)).toThrow(coded("INVALID_COUNT"));
  kill(b.pid);
  kill(a.pid);
  expect(aggregates.value("c")).toBe(MAX - 1);
});
