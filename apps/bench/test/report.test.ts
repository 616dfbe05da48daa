import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { time } from "../src/catalog/workload.js";
import { drawChart } from "../src/report/chart.js";
import { formatValue } from "../src/report/format.js";
import { publish } from "../src/report/publish.js";
import { rowsOf } from "../src/report/row.js";
import { tablesOf } from "../src/report/tables.js";
import { median, quantile, spread } from "../src/statistics.js";

const series = (contender, runtime, size, ...times) => ({
  contender,
  runtime,
  size,
  samples: times.map((time) => ({ time })),
});

const calls = {
  name: "calls",
  section: "targets",
  sizes: [10],
  peers: ["beam"],
  measures: [time("a < b", { timesBeam: 3 })],
};
const results = {
  calls: {
    machine: "a laptop",
    series: [
      series("beam", "OTP", 10, 2000),
      series("rollcall", "Node 20.1.0", 10, 900, 1100, 1000),
      series("rollcall", "Node 24.1.0", 10, 500),
    ],
  },
};

test("the median ignores an outlier, which the spread shows", () => {
  expect(median([100, 9, 10, 11, 12])).toBe(11);
  expect(median([1, 2])).toBe(1.5);
  expect(quantile([0, 100], 0.99)).toBe(99);
  expect(spread([9, 10, 13])).toBe(0.2);
});

test("a time is shown in the unit that suits it once rounded", () => {
  expect([0.5, 999.7, 12_340, 7e9].map((ns) => formatValue(ns, "ns"))).toEqual([
    "0.5 ns",
    "1 µs",
    "12.3 µs",
    "7 s",
  ]);
});

test("the table gives each Node's ratio to the BEAM, and says where the target is missed", () => {
  const [{ text }] = tablesOf(rowsOf([calls], results));
  const cells = text
    .split("\n")[2]
    .split("|")
    .map((cell) => cell.trim());
  expect(cells.slice(1, -1)).toEqual([
    "a < b",
    "2 µs ±0%",
    "1 µs ±10%",
    "2×",
    "500 ns ±0%",
    "4×",
    "≥ 3×: missed on Node 20",
  ]);
});

test("without the BEAM a target is neither met nor missed", () => {
  const [row] = rowsOf([calls], { calls: { series: results.calls.series.slice(1) } });
  expect(row.meetsTarget("Node 20.1.0")).toBeUndefined();
});

test.each([
  [19, 10, true],
  [30, 10, false],
  [30, 31, true],
])("growing from 10 to %d, where a Map grows to %d: within a target of 2 is %s", (ours, floor, met) => {
  const growing = { ...calls, sizes: [1, 2], measures: [time("", { growth: 2 })] };
  const both = (contender, large) => [series(contender, "Node", 1, 10), series(contender, "Node", 2, large)];
  const [row] = rowsOf([growing], {
    calls: { series: [...both("rollcall", ours), ...both("floor", floor)] },
  });
  expect(row.meetsTarget("Node")).toBe(met);
});

test("the chart's bars are logarithmic, and its text is escaped", () => {
  const svg = drawChart(rowsOf([calls], results));
  const barOf = (colour) =>
    Number([...svg.matchAll(new RegExp(`width="([\\d.]+)"[^>]*fill="${colour}"`, "g"))].at(-1)[1]);
  expect(barOf("#e69f00") / barOf("#0b5cad")).toBeCloseTo(2, 1);
  expect(svg).toContain("a &lt; b");
});

test("publishing rewrites only what is between the markers, and refuses a result that lacks a peer or is quick", () => {
  const docs = mkdtempSync(join(tmpdir(), "rollcall-bench-"));
  onTestFinished(() => rmSync(docs, { recursive: true }));
  const page = join(docs, "performance.md");
  const marked = (name) => `<!-- bench:${name} -->\nstale\n<!-- /bench -->\n`;
  writeFileSync(page, `${marked("setting")}prose\n${marked("targets")}`);

  expect(() => publish([{ ...calls, peers: ["beam", "nact"] }], results, docs)).toThrow(
    "Run: pnpm bench calls",
  );
  expect(() => publish([{ ...calls, sizes: [1000] }], results, docs)).toThrow("Run: pnpm bench calls");
  publish([calls], results, docs);
  expect(readFileSync(page, "utf8")).toMatch(/a laptop[\s\S]*prose[\s\S]*missed on Node 20/);
  expect(readFileSync(page, "utf8")).not.toContain("stale");
  expect(readFileSync(join(docs, "performance.svg"), "utf8")).toContain("<svg");
});
