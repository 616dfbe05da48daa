import fc from "fast-check";
import { expect, test } from "vitest";
import { FIRST_HOSTS, planFaults } from "../src/plan.js";

test("a seed always gives the same faults, and another gives others", () => {
  expect(planFaults(1, 50, 1000)).toEqual(planFaults(1, 50, 1000));
  expect(planFaults(2, 50, 1000)).not.toEqual(planFaults(1, 50, 1000));
});

test("a plan names only nodes that run, and keeps between two and five hosts", () => {
  fc.assert(
    fc.property(fc.nat(), fc.nat(200), (seed, count) => {
      const plan = planFaults(seed, count, 1000);
      const hosts = new Set(FIRST_HOSTS);
      expect(plan).toHaveLength(count);
      for (const { kind, target } of plan) {
        expect(target === "engine" || hosts.has(target)).toBe(kind !== "add");
        if (kind === "add") hosts.add(target);
        if (kind === "kill" || kind === "stop") hosts.delete(target);
        expect([2, 3, 4, 5]).toContain(hosts.size);
      }
    }),
    { seed: 7 },
  );
});
