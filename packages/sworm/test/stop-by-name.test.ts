import { actor, stop, supervisor } from "@rollcall/actor";
import { createNode, memoryBackend } from "@rollcall/cluster";
import { createSworm } from "@rollcall/sworm";
import { via } from "@rollcall/via";
import { expect, test } from "vitest";

test.each([
  ["a ref", (sworm) => sworm.ref("a")],
  ["a via name", (sworm) => via(sworm, "a")],
])("a stop through %s follows the messages that wait for the worker's start", async (_, nameIn) => {
  const log = [];
  const worker = () =>
    actor({
      init: ({ self }) => self.sleep(20),
      handle: (_, message) => void log.push(message),
      terminate: () => void log.push("stopped"),
    });
  const backend = memoryBackend();
  const [client, host] = [false, true].map((host) => {
    const node = createNode({ backend, lease: 60_000 });
    const sworm = createSworm(node, "s", { worker, host });
    return { sworm, tree: supervisor({ children: [node, sworm] }) };
  });
  await using _host = await host.tree.start();
  await using _client = await client.tree.start();
  client.sworm.ref("a").send(1);
  client.sworm.ref("a").send(2);
  await stop(nameIn(client.sworm));
  expect(log).toEqual([1, 2, "stopped"]);
});
