import { call, kill } from "@rollcall/process";
import { probe } from "@rollcall/process/testing";
import { expect, test } from "vitest";
import { eventually, keyOn, SHORT_LEASE, status, useCluster } from "./cluster.js";
import type { Message } from "./counter.js";

const names = ["a", "b", "c"];

test("any node can add a worker or a registered process to a group, list the members and take one out", async () => {
  const cluster = useCluster();
  const [a, , c] = await cluster.addAll(names);
  const key = keyOn("b", names);
  const worker = await a.sworm.register(key);
  const own = probe<Message>();
  await a.sworm.registerName("own", own.subject);
  await Promise.all([a.sworm.join(["g", 1], worker), a.sworm.join("other", worker.owner)]);
  await a.sworm.join(["g", 1], worker);
  await c.sworm.join(["g", 1], await c.sworm.whereis("own"));
  await cluster.backend.settled();
  expect(a.sworm.members(["g", 1])).toEqual([worker, own.subject]);

  await c.sworm.leave(["g", 1], c.sworm.lookup(key));
  expect(c.sworm.members(["g", 1])).toEqual([c.sworm.lookup("own")]);
  expect(c.sworm.members("other")).toEqual([c.sworm.lookup(key)]);
  kill(own.owner);
  expect(a.sworm.members(["g", 1])).toEqual([]);
  await c.sworm.stop(key);
  await c.sworm.register(key);
  expect(c.sworm.members("other")).toEqual([]);
});

test("a process that is not part of the sworm is refused, on this node or another", async () => {
  const [a, b] = await useCluster().addAll(names);
  const stranger = probe<Message>();
  await a.sworm.registerName("own", stranger.subject);
  const remote = await b.sworm.whereis("own");
  await a.sworm.unregister("own");
  const stopped = await a.sworm.register("key");
  await a.sworm.stop("key");
  const refusal = { code: "NOT_IN_SWORM" };
  await expect(a.sworm.join("g", stranger)).rejects.toMatchObject(refusal);
  await expect(a.sworm.leave("g", stranger)).rejects.toMatchObject(refusal);
  await expect(b.sworm.join("g", remote)).rejects.toMatchObject(refusal);
  await expect(a.sworm.join("g", stopped)).rejects.toMatchObject(refusal);
  await expect(a.sworm.join("g", "key" as never)).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
  expect(a.sworm.members("g")).toEqual([]);
});

test("a worker can join from its init", async () => {
  const cluster = useCluster();
  const a = await cluster.add("a");
  cluster.hooks.init = (_key, { inbox }) => a.sworm.join("g", inbox);
  const worker = await a.sworm.register("key");
  expect(a.sworm.members("g")).toEqual([worker]);
});

test("a worker's successors stay in its groups after a crash, a move and its node's death", async () => {
  const cluster = useCluster(SHORT_LEASE);
  const [, b] = await cluster.addAll(names);
  const client = await cluster.add("client", { host: false });
  const key = keyOn("b", names);
  await client.sworm.join("g", await client.sworm.register(key));
  const faults = [
    () => kill(cluster.start(0).pid),
    () => b.sworm.drain(),
    () => cluster.backend.partition(cluster.start(2).context.node),
  ];
  for (const [index, fault] of faults.entries()) {
    await fault();
    await eventually(() => expect(cluster.starts).toHaveLength(index + 2));
    const { token } = await status(client, key);
    const members = client.sworm.members("g");
    expect(await Promise.all(members.map((member) => call(member, { type: "status" })))).toMatchObject([
      { token },
    ]);
  }
});
