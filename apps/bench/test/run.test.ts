import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { catalog } from "../src/catalog/index.js";
import { time } from "../src/catalog/workload.js";
import { gatherField } from "../src/entrants.js";
import { keepResult, loadResults } from "../src/results.js";
import { runWorkload } from "../src/run.js";

const workload = { name: "work", section: "others", sizes: [7], peers: [], measures: [time("work")] };

function run(script, repeats = 1) {
  const entrant = { contender: "rollcall", runtime: "Node", command: [process.execPath, "-e", script] };
  return runWorkload(workload, Array(repeats).fill({ entrant, size: 7, warmUp: 0, quick: false }), () => {});
}

test("each trial has a process of its own, and is told its size", async () => {
  const { series } = await run(
    "console.log(JSON.stringify({ time: +process.argv[2], pid: process.pid }))",
    2,
  );
  expect(series).toHaveLength(1);
  const [first, second] = series[0].samples;
  expect([first.time, second.time]).toEqual([7, 7]);
  expect(first.pid).not.toBe(second.pid);
});

test("a trial that fails its check, or reports no figure, fails the run and is named", async () => {
  await expect(run("throw new Error(['not', 'done'].join(' '))")).rejects.toThrow(
    /work failed for rollcall[\s\S]*not done/,
  );
  await expect(run("console.log(JSON.stringify({ time: NaN }))")).rejects.toThrow("It reported no time.");
});

test("a new result replaces its workload's whole, and keeps the others", () => {
  const directory = mkdtempSync(join(tmpdir(), "rollcall-bench-"));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  keepResult(directory, "one", { series: ["rollcall", "beam"] });
  keepResult(directory, "other", { series: ["kept"] });
  keepResult(directory, "one", { series: ["rollcall"] });
  expect(loadResults(directory)).toEqual({ one: { series: ["rollcall"] }, other: { series: ["kept"] } });
});

test("a missing Elixir or Redis is skipped with a line on how to install it", () => {
  vi.stubEnv("PATH", "");
  vi.stubEnv("REDIS_SERVER", undefined);
  onTestFinished(() => vi.unstubAllEnvs());
  const { entrants, workloads, skipped } = gatherField(catalog, [process.execPath]);
  expect(entrants.map(({ contender }) => contender)).toEqual(["rollcall", "floor", "xstate", "nact"]);
  expect(workloads).toEqual(catalog.filter(({ servers }) => servers !== "redis"));
  expect(skipped).toEqual([
    expect.stringContaining("apt install elixir"),
    expect.stringContaining("apt install redis-server"),
  ]);
});

test("a path that is not a Node is refused", () => {
  expect(() => gatherField([workload], [join(tmpdir(), "no-such-node")])).toThrow(
    "--node must be the path of a Node",
  );
});
