import { expect, test } from "vitest";
import { catalog } from "../src/catalog/index.js";
import { parseOptions } from "../src/options.js";
import { planTrials } from "../src/plan.js";

const entrants = ["rollcall", "beam", "xstate", "floor"].map((contender) => ({
  contender,
  runtime: "",
  command: [""],
}));
const named = (name) => catalog.find((workload) => workload.name === name);
const chosen = (...args) => parseOptions(args).workloads.map(({ name }) => name);

test("every peer of a workload has a trial before any has its next, and nobody else takes part", () => {
  const trials = planTrials(named("ping-pong"), entrants, { quick: false, repeats: 2 });
  expect(trials.map(({ entrant }) => entrant.contender)).toEqual([
    "rollcall",
    "beam",
    "floor",
    "floor",
    "beam",
    "rollcall",
  ]);
  expect(trials.every(({ size, warmUp }) => size === 500_000 && warmUp > 0)).toBe(true);
});

test("a quick run does a hundredth of the work at each size", () => {
  const trials = planTrials(named("grow-mailbox"), entrants, parseOptions(["--quick"]));
  expect(trials.map(({ size }) => size)).toEqual([1000, 10_000]);
});

test("a filter is a name, a section, or else part of a name or description", () => {
  expect(chosen("call")).toEqual(["call"]);
  expect(chosen("lookup")).toEqual(["keyed", "lookup-tuple", "grow-keyed"]);
  expect(chosen("load", "send")).toEqual(["send", "event-loop", "chat"]);
  expect(chosen()).toHaveLength(catalog.length);
});

test("partial runs are kept apart from full ones", () => {
  const directories = [[], ["--quick"], ["--alone"]].map((args) => parseOptions(args).out);
  expect(new Set(directories).size).toBe(3);
});

test.each([
  [["nonsense"], /No workload matches "nonsense"/],
  [["--repeats", "0"], /--repeats must be a whole number from 1, not "0"/],
  [["--fast"], /Unknown option '--fast'[\s\S]*Usage:/],
])("%j is refused with what to do", (args, message) => {
  expect(() => parseOptions(args)).toThrow(message);
});
