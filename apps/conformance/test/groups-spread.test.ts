import { createSharedGroupRegistry } from "@rollcall/group-registry/cluster";
import { expect, test } from "vitest";
import { Cast } from "../src/cast.js";
import { groups } from "../src/families/groups.js";
import { sortedByJson } from "../src/recording.js";
import { fixture, replayFile } from "../src/replay.js";
import { spread } from "./three-nodes.js";

async function script(cast) {
  const { nodes, home, script } = await spread(cast);
  const registries = nodes.map((node) => createSharedGroupRegistry(node));
  for (const registry of registries) await registry.start();
  const at = (role) => registries[home(role)];
  return {
    ...script,
    ops: {
      join: (by, { group }) => at(by).join(group, by.inbox),
      leave: (by, { group }) => at(by).leave(group, by.inbox),
      members: (by, { group }) =>
        sortedByJson(
          at(by)
            .members(group)
            .map(({ owner }) => cast.nameOf(owner)),
        ),
      groups: (by) => sortedByJson(at(by).groups()),
      publish: (by, { group, message }) => at(by).publish(group, message),
    },
    async close() {
      for (const registry of registries) await registry[Symbol.asyncDispose]();
      await script.close();
    },
  };
}

test("groups replays with shared groups, over three nodes", async () => {
  const shared = { ...groups, begin: (scenario) => Cast.assemble(scenario, script) };
  expect(await replayFile(fixture("groups.jsonl"), { groups: shared })).toMatchObject({
    scenarios: 40,
    failures: [],
  });
});
