import { onExit } from "@rollcall/process";
import { expect, test } from "vitest";
import { Cast } from "../src/cast.js";
import { nameOps, signalOps, signals } from "../src/families/signals.js";
import { fixture, replayFile } from "../src/replay.js";
import { spread } from "./three-nodes.js";

async function script(cast) {
  const { see, script } = await spread(cast);
  // `link` answers with what is last known of a remote process, so every node follows every exit.
  const roles = Object.values(cast.roles);
  for (const by of roles) for (const to of roles) onExit(see(by, to).owner, () => {});
  await script.settle();
  return {
    ...script,
    ops: { ...signalOps(cast, (by, to) => see(by, cast.role(to)).owner), ...nameOps(cast) },
  };
}

test("signals replays over three nodes", async () => {
  const family = { arguments: signals.arguments, begin: (scenario) => Cast.assemble(scenario, script) };
  expect(await replayFile(fixture("signals.jsonl"), { signals: family })).toMatchObject({
    scenarios: 40,
    failures: [],
  });
});
