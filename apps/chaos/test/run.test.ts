import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { requireProgram } from "@rollcall/test-servers";
import { describe, expect, onTestFinished, test } from "vitest";
import { passed } from "../src/checks.js";
import { eventsOf } from "../src/history.js";
import { FAULT_KINDS, type Fault, planFaults } from "../src/plan.js";
import { describeResult } from "../src/report.js";
import { runChaos } from "../src/run.js";

const lease = 1000;

function run(plan: Fault[], program?: URL) {
  const directory = mkdtempSync(join(tmpdir(), "rollcall-chaos-"));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  return runChaos({ seed: 1, plan, lease, keys: 16, directory, ...(program && { program }) });
}

describe.skipIf(!requireProgram("redis-server"))(
  "on real nodes and a real Redis",
  { timeout: 180_000 },
  () => {
    test("a short seed, with every kind of fault, passes every check", async () => {
      const result = await run(planFaults(1, 22, lease));
      const { history, verdict } = result;
      expect(passed(verdict), describeResult(result)).toBe(true);
      expect(new Set(eventsOf(history, "fault").map(({ kind }) => kind))).toEqual(new Set(FAULT_KINDS));
      expect(eventsOf(history, "ack").length).toBeGreaterThan(100);
      expect(eventsOf(history, "refused").length).toBeGreaterThan(0);
    });

    test("with fencing broken, the checker reports the stale owner and the stale checkpoint", async () => {
      const plan = ["n1", "n2", "n3"].flatMap((target): Fault[] => [
        { kind: "crash", target, ms: 0, gap: lease / 2 },
        { kind: "pause", target, ms: 2.5 * lease, gap: 4 * lease },
      ]);
      const result = await run(plan, new URL("broken-node.ts", import.meta.url));
      const { ownership, tokens } = result.verdict.violations;
      expect(ownership[0], describeResult(result)).toMatch(/began .* after .* had begun/);
      expect(tokens.join("\n")).toMatch(/saved \d+ after .* had started/);
      expect(describeResult(result)).toContain("FAILED Once a successor");
    });
  },
);
