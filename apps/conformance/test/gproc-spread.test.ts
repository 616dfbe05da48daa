import { createGlobalGproc } from "@rollcall/gproc/cluster";
import { expect, test } from "vitest";
import { Cast } from "../src/cast.js";
import { gprocArguments, gprocScript } from "../src/families/gproc.js";
import { fixture, replayFile } from "../src/replay.js";
import { spread } from "./three-nodes.js";

async function script(cast) {
  const { nodes, home, see, script } = await spread(cast);
  const registries = nodes.map((node) => createGlobalGproc(node));
  return { ...gprocScript(cast, (role) => registries[home(role)], see), ...script };
}

const globalScope = {
  arguments: gprocArguments,
  begin: (scenario) => Cast.assemble(scenario, script),
};

test.each(["gproc-table", "gproc-watch"])(
  "%s replays in the global scope, over three nodes",
  async (family) => {
    expect(await replayFile(fixture(`${family}.jsonl`), { [family]: globalScope })).toMatchObject({
      scenarios: 40,
      failures: [],
    });
  },
);
