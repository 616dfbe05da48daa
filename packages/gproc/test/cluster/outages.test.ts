import { createNode } from "@rollcall/cluster";
import { createGlobalGproc } from "@rollcall/gproc/cluster";
import { exited, kill } from "@rollcall/process";
import { redisBackend } from "@rollcall/redis";
import { requireProgram, startProxy, startRedis } from "@rollcall/test-servers";
import { describe, expect, onTestFinished, test } from "vitest";
import { parties } from "../party.js";
import { eventually, standBy } from "./nodes.js";

/** Node a owns a name and a counter, and reaches Redis through a proxy. Node b stands by. */
async function pair() {
  const redis = await startRedis();
  const proxy = await startProxy(redis.port);
  const nodes = [proxy, redis].map(({ url }) => {
    const backend = redisBackend(url, { waitWhenEmpty: false });
    return createNode({ backend, lease: 3000, timeout: 20_000, onProblem() {} });
  });
  onTestFinished(async () => {
    for (const part of [...nodes, proxy, redis]) await part.stop();
  });
  await Promise.all(nodes.map((node) => node.start()));
  const [a, b] = nodes.map((node) => createGlobalGproc(node));
  const [owner, heir, counted] = await parties(3);
  await a.names.register("k", owner.inbox, "value");
  await a.counters.register("n", counted.pid, 2);
  await b.counters.register("n", "shared", 5);
  await b.aggregates.register("n", "shared");
  await standBy(b.names, "k", heir);
  return { redis, proxy, a, b, owner, heir };
}

describe.skipIf(!requireProgram("redis-server"))("on Redis", { timeout: 60_000 }, () => {
  test("a node that is cut off loses its name to a standby, and its counter returns with it", async () => {
    const { proxy, a, b, owner, heir } = await pair();
    proxy.cut();
    expect(await heir.next()).toMatchObject({ type: "failover", value: "value" });
    expect([await exited(owner.pid), b.aggregates.value("n")]).toEqual([{ kind: "noconnection" }, 5]);
    proxy.heal();
    await eventually(() => expect([a, b].map(({ aggregates }) => aggregates.value("n"))).toEqual([7, 7]));
  });

  test("a restart from an old dump undoes no update or deletion, and keeps the standby", async () => {
    const { redis, a, b, owner, heir } = await pair();
    await b.properties.register("deleted", "shared");
    await redis.command("SAVE");
    await b.properties.unregister("deleted", "shared");
    await b.counters.update("n", "shared", 1);
    await redis.restart();
    await Promise.all([a.sync(), b.sync()]);
    expect([a.aggregates.value("n"), a.properties.count(), await heir.events()]).toEqual([8, 0, []]);
    kill(owner.pid);
    expect(await heir.next()).toMatchObject({ type: "failover", value: "value" });
  });
});
