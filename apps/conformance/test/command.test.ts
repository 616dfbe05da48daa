import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, expect, test } from "vitest";
import { families } from "../src/families/index.js";
import { fixture, replayFile } from "../src/replay.js";

const folder = mkdtempSync(join(tmpdir(), "conformance-"));
afterAll(() => rmSync(folder, { recursive: true }));

const firstOf = (family) => JSON.parse(readFileSync(fixture(`${family}.jsonl`), "utf8").split("\n")[0]);

let count = 0;
function file(text) {
  const path = join(folder, `${count++}.jsonl`);
  writeFileSync(path, typeof text === "string" ? text : JSON.stringify(text));
  return path;
}

function command(...paths) {
  const cwd = fileURLToPath(new URL("../../..", import.meta.url));
  return spawnSync(process.execPath, ["--import", "tsx", "apps/conformance/src/main.ts", ...paths], {
    cwd,
    encoding: "utf8",
  });
}

test("a true recording passes, also with a byte-order mark and Windows line ends", () => {
  const { status, stdout } = command(file(`\uFEFF${JSON.stringify(firstOf("signals"))}\r\n\r\n`));
  expect(stdout).toMatch(/^ok .* 1 scenarios/);
  expect(status).toBe(0);
});

test("a falsified recording fails with its seed, its step, and both values", () => {
  const scenario = firstOf("signals");
  scenario.steps[2].result = false;
  const { status, stderr } = command(file(scenario), file(firstOf("supervisor")));
  expect(stderr).toMatch(/seed 1, step 3: .*\n {2}result: expected false, actual true/);
  expect(status).toBe(1);
});

test.each([
  ["signals", "alive", ["p0"]],
  ["signals", "inbox", { p0: [["message", 1]] }],
  ["signals", "result", undefined],
  ["signals", "novel", 1],
  ["groups", "result", "error"],
  ["supervisor", "events", [["start", "c9"]]],
  ["supervisor", "running", []],
  ["supervisor", "supervisorAlive", false],
])("in %s, a wrong %s is noticed", async (family, field, value) => {
  const scenario = firstOf(family);
  scenario.steps[1][field] = value;
  const { failures } = await replayFile(file(scenario), families);
  expect(failures).toEqual([expect.stringContaining(`  ${field}: expected`)]);
});

test.each([
  ["holds no scenario", "\n"],
  ["has no steps", { ...firstOf("signals"), steps: [] }],
  ['unknown family "constructor"', { ...firstOf("signals"), family: "constructor" }],
  ['unknown op "dance"', { ...firstOf("signals"), steps: [{ by: "p0", op: "dance", result: "error" }] }],
  ['unknown op "dance"', { ...firstOf("supervisor"), steps: [{ op: "dance" }] }],
  ["JSON", "{not json"],
])("a bad file fails: %s", async (complaint, content) => {
  const { failures } = await replayFile(file(content), families);
  expect(failures).toEqual([expect.stringContaining(complaint)]);
});

test("a missing file fails", async () => {
  expect((await replayFile(join(folder, "none"), families)).failures[0]).toMatch(/cannot be read/);
});
