import { createNode, memoryBackend } from "@rollcall/cluster";
import { runtimeOf } from "@rollcall/cluster/runtime";
import { createGlobalGproc } from "@rollcall/gproc/cluster";
import { expect, test } from "vitest";
import { Cast } from "../src/cast.js";
import { gprocArguments, gprocScript } from "../src/families/gproc.js";
import { fixture, replayFile } from "../src/replay.js";

async function spreadOverThreeNodes(cast) {
  const backend = memoryBackend();
  const nodes = ["a", "b", "c"].map((name) => createNode({ backend, name, lease: 60_000 }));
  const registries = nodes.map((node) => createGlobalGproc(node));
  for (const node of nodes) await node.start();
  const home = (role) => role.index % nodes.length;

  // Each role's home node publishes its inbox, so that the others know it only by a stand-in.
  const directories = nodes.map((node) => runtimeOf(node).table("roles"));
  for (const role of Object.values(cast.roles)) {
    await runtimeOf(nodes[home(role)]).write([
      directories[home(role)].put(role.name, role.inbox, { owner: "node" }),
    ]);
  }
  await backend.settled();
  const standIns = directories.flatMap((directory) =>
    [...directory].map(({ key, value }) => [value.owner, key]),
  );
  const names = new Map(standIns);
  expect(standIns.filter(([pid]) => pid.node !== undefined).length).toBe(2 * Object.keys(cast.roles).length);

  return {
    ...gprocScript(
      cast,
      (role) => registries[home(role)],
      (by, to) => directories[home(by)].get(to.name).value,
    ),
    identify: (pid) => names.get(pid),
    settle: () => backend.settled(),
    close: () => Promise.all(nodes.map((node) => node.stop())),
  };
}

const spread = {
  arguments: gprocArguments,
  begin: (scenario) => Cast.assemble(scenario, spreadOverThreeNodes),
};

test.each(["gproc-table", "gproc-watch"])(
  "%s replays in the global scope, over three nodes",
  async (family) => {
    expect(await replayFile(fixture(`${family}.jsonl`), { [family]: spread })).toMatchObject({
      scenarios: 40,
      failures: [],
    });
  },
);
