import { createNode, memoryBackend } from "@rollcall/cluster";
import { runtimeOf } from "@rollcall/cluster/runtime";
import { expect } from "vitest";

/** Deals a cast's processes out to three in-memory nodes, so that each knows most of the others only by stand-ins. */
export async function spread(cast) {
  const backend = memoryBackend();
  const nodes = ["a", "b", "c"].map((name) => createNode({ backend, name, lease: 60_000 }));
  for (const node of nodes) await node.start();
  const home = (role) => role.index % nodes.length;

  const directories = nodes.map((node) => runtimeOf(node).table("roles"));
  for (const role of Object.values(cast.roles)) {
    await runtimeOf(nodes[home(role)]).write([
      directories[home(role)].put(role.name, role.inbox, { owner: "node" }),
    ]);
  }
  await backend.settled();
  const views = directories.flatMap((directory) =>
    [...directory].map(({ key, value }) => [value.owner, key]),
  );
  const names = new Map(views);
  expect(views.filter(([pid]) => pid.node !== undefined).length).toBe(2 * Object.keys(cast.roles).length);

  return {
    nodes,
    /** The index of a role's node. */
    home,
    /** The subject by which one role knows another. */
    see: (by, to) => directories[home(by)].get(to.name).value,
    script: {
      identify: (pid) => names.get(pid),
      settle: () => backend.settled(),
      close: () => Promise.all(nodes.map((node) => node.stop())),
    },
  };
}
