import { expect, test } from "vitest";
import { execute } from "../../src/execute.js";
import { root } from "../../src/workspace.js";

test("knip finds no unused file, export or dependency", { timeout: 300_000 }, async () => {
  const { stdout } = await execute("pnpm", ["--silent", "knip", "--no-config-hints"], { cwd: root });
  expect(stdout).toBe("");
});
