import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";

async function linesOf(example) {
  const cwd = new URL("..", import.meta.url);
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ["--import", "tsx", `examples/${example}.ts`],
    { cwd },
  );
  return stdout.trimEnd().split("\n");
}

test("the devices example finds its routers, and ends by itself", async () => {
  expect(await linesOf("devices")).toEqual([
    "packets in Weimar: 1",
    "routers in Thuringia: jena, weimar",
    "devices in Weimar: 2",
    "devices after shutdown: 0",
  ]);
});

test("the worker cap is exact when starts race", async () => {
  expect(await linesOf("worker-cap")).toEqual([
    "5 of 100 imports started",
    "an export starts all the same: true",
    "an import starts once others have ended: true",
  ]);
});
