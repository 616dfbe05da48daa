import { expect, test } from "vitest";
import { check } from "../src/checks.js";
import type { Count, Event, Fact } from "../src/history.js";
import type { View } from "../src/orders.js";

const key = "k";
const start = (token: number, count: number, writer: number): Fact => ({
  type: "start",
  key,
  token,
  from: { count, writer },
});
const begin = (token: number, id: string, count: number): Fact => ({ type: "begin", key, token, id, count });
const call = (id: string): Fact => ({ type: "call", id, key, timeout: 5000 });
const flush: Fact = { type: "fault", kind: "flush", target: "engine", ms: 0 };
const saved = (token: number, count: number): Fact => ({ type: "saved", key, token, count, asked: 0 });
const increment = (token: number, id: string, count: number): Fact[] => [
  call(id),
  begin(token, id, count),
  saved(token, count),
  { type: "ack", id, key, count },
];

function viewOf(token: number, state: Count, changes: Partial<View> = {}): View {
  return {
    node: "n",
    workers: [{ key, token }],
    owners: { k: "n" },
    answers: { k: { token, state } },
    ...changes,
  };
}

/** The facts happen a second apart. Gives the checks that fail. */
function judge(facts: Fact[], ...views: View[]) {
  const history = facts.map((fact, n) => ({ ...fact, at: n * 1000, asked: n * 1000, node: "n" }) as Event);
  const { violations, excused } = check(history, [key], views);
  return {
    failed: Object.entries(violations).flatMap(([name, found]) => (found.length > 0 ? name : [])),
    excused,
  };
}

const first = [start(1, 0, 0), ...increment(1, "a", 1)];
const failover = [...first, start(2, 1, 1), ...increment(2, "b", 2)];
const end = viewOf(2, { count: 2, writer: 2 });

test("a clean failover passes, also when an unacknowledged increment goes with its owner", () => {
  expect(judge(failover, end)).toEqual({ failed: [], excused: 0 });
  expect(judge([...first, begin(1, "x", 2), ...failover.slice(first.length)], end).failed).toEqual([]);
});

test("an earlier owner that begins a message after its successor has is reported", () => {
  expect(judge([...failover, begin(1, "x", 2)], end).failed).toEqual(["ownership"]);
});

test("a token that does not grow is reported, and so is a stale checkpoint", () => {
  expect(judge([start(3, 0, 0), ...failover], end).failed).toContain("tokens");
  expect(judge([...failover, saved(1, 1)], end).failed).toEqual(["tokens"]);
});

test("an increment that is lost, applied twice or made up is reported", () => {
  const afresh = [start(2, 0, 0), ...increment(2, "b", 1)];
  expect(judge([...first, ...afresh], viewOf(2, { count: 1, writer: 2 })).failed).toEqual(["increments"]);
  expect(judge([...failover, begin(2, "a", 3)], viewOf(2, { count: 3, writer: 2 })).failed).toEqual([
    "increments",
  ]);
  expect(judge(failover, viewOf(2, { count: 3, writer: 2 })).failed).toEqual(["increments"]);
});

test("a loss is excused only if the engine's data and the owner went together", () => {
  const afresh = [start(2, 0, 0), ...increment(2, "b", 1)];
  const view = viewOf(2, { count: 1, writer: 2 });
  expect(judge([...first, flush, ...afresh], view)).toEqual({ failed: [], excused: 1 });
  expect(judge([flush, ...first, ...afresh], view).failed).toEqual(["increments"]);
  expect(judge([...first, ...afresh, flush], view).failed).toEqual(["increments"]);
  expect(judge([...first, flush, saved(1, 1), ...afresh], view).failed).toEqual(["increments"]);
});

test("no owner, two owners, and a node that disagrees are reported", () => {
  const state = { count: 2, writer: 2 };
  const other = (changes: Partial<View>) => viewOf(2, state, { node: "m", workers: [], ...changes });
  expect(judge(failover, end, other({})).failed).toEqual([]);
  expect(judge(failover, other({})).failed).toEqual(["agreement"]);
  expect(judge(failover, end, other({ workers: [{ key, token: 1 }] })).failed).toEqual(["agreement"]);
  expect(judge(failover, end, other({ owners: { k: "m" } })).failed).toEqual(["agreement"]);
  expect(judge(failover, end, other({ answers: {} })).failed).toEqual(["agreement"]);
});

test("a call that never settles, or long after its timeout, is reported unless its node was killed", () => {
  expect(judge([...failover, call("x")], end).failed).toEqual(["settling"]);
  expect(judge([call("x"), ...failover, { type: "fail", id: "x", code: "TIMEOUT" }], end).failed).toEqual([
    "settling",
  ]);
  expect(
    judge([...failover, call("x"), { type: "fault", kind: "kill", target: "n", ms: 0 }], end).failed,
  ).toEqual([]);
});

test("a crash that no fault explains is reported", () => {
  expect(judge([...failover, { type: "defect", text: "crashed" }], end).failed).toEqual(["health"]);
});
