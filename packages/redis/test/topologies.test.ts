import { backendContract } from "@rollcall/cluster/testing";
import { call, isAlive } from "@rollcall/process";
import { redisBackend } from "@rollcall/redis";
import { freePort } from "@rollcall/test-servers";
import { via } from "@rollcall/via";
import { expect, vi } from "vitest";
import { eager, idle, server, started, test, until } from "./nodes.js";

vi.setConfig({ testTimeout: 90_000 });

const says = async (redis, text, ...command) => String(await redis.command(...command)).includes(text);

async function replicated() {
  const primary = await server();
  const replica = await server({ config: [`replicaof ${primary.host} ${primary.port}`] });
  await until(() => says(primary, "state=online", "INFO", "replication"));
  // A replica is sent nothing until its first acknowledgement.
  await primary.command("SET", "probe", 1);
  await until(() => replica.command("GET", "probe"));
  return { primary, replica };
}

async function redisCluster() {
  const nodes = [];
  for (const slots of [
    [0, 5000],
    [5001, 10_000],
    [10_001, 16_383],
  ]) {
    const bus = await freePort();
    const redis = await server({ config: ["cluster-enabled yes", `cluster-port ${bus}`] });
    await redis.command("CLUSTER", "ADDSLOTSRANGE", ...slots);
    await redis.command("CLUSTER", "SET-CONFIG-EPOCH", nodes.length + 1);
    for (const other of nodes) await other.command("CLUSTER", "MEET", redis.host, redis.port, bus);
    nodes.push(redis);
  }
  for (const redis of nodes) await until(() => says(redis, "cluster_state:ok", "CLUSTER", "INFO"));
  return { nodes, target: { cluster: [nodes[0].url] } };
}

test("names, tokens and durable entries survive a Sentinel failover", async () => {
  const { primary, replica } = await replicated();
  const sentinel = await server({
    sentinel: true,
    config: [
      `sentinel monitor main ${primary.host} ${primary.port} 1`,
      "sentinel down-after-milliseconds main 1000",
    ],
  });
  await until(() => says(sentinel, "master-link-status,ok", "SENTINEL", "REPLICAS", "main"));
  const backend = eager({ sentinels: [{ host: sentinel.host, port: sentinel.port }], name: "main" });
  const [a, b] = [await started(backend, { lease: 8000 }), await started(backend, { lease: 8000 })];
  const owner = await a.echo("key");
  const { token } = a.names.peek("key");
  await a.save("spec", 1);

  await primary.kill();
  expect(await b.names.claim("key", idle(), undefined, { timeout: 60_000 })).toMatchObject({
    won: false,
    claim: { token },
  });
  expect(await says(replica, "role:master", "INFO", "replication")).toBe(true);
  expect(b.saw("recovered")).toBe(true);
  expect(isAlive(owner.owner)).toBe(true);
  expect(await call(via(b.names, "key"), { value: 1 })).toBe(1);
  expect((await b.table.fetch("spec")).value).toBe(1);
});

test("a deposed primary confirms nothing, so its owners are fenced before the new primary gives their names away", async () => {
  const { primary, replica } = await replicated();
  const lease = 3000;
  const stranded = await started(eager(primary.url), { lease });
  expect(stranded.problems).toMatchObject([
    { code: "UNSAFE_ENGINE", message: expect.stringContaining("min-replicas-to-write") },
  ]);
  const owner = await stranded.echo("key");

  await replica.command("REPLICAOF", "NO", "ONE");
  const unconfirmed = stranded.names
    .claim("other", idle(), undefined, { timeout: 2 * lease })
    .catch((error) => error);
  const moved = await started(eager(replica.url), { lease });
  expect((await moved.names.claim("key", idle())).won).toBe(true);
  expect(isAlive(owner.owner)).toBe(false);
  expect((await unconfirmed).code).toMatch(/OUTCOME_UNKNOWN|ENGINE_UNAVAILABLE/);
  expect(stranded.node.status).toBe("fenced");
});

test("a primary that needs its replica gives no warning, and a replica is refused", async () => {
  const { primary, replica } = await replicated();
  await primary.command("CONFIG", "SET", "min-replicas-to-write", 1);
  expect((await started(eager(primary.url))).problems).toEqual([]);
  await expect(started(eager(replica.url))).rejects.toThrow("not a primary");
});

test("a node that is told how many replicas to expect does not start without them", async () => {
  const { url } = await server();
  await expect(started(redisBackend(url, { replicas: 1 }), { lease: 2000 })).rejects.toThrow(
    "Only 0 of the 1 replicas",
  );
});

test("the contract holds on Redis Cluster", async () => {
  const { nodes, target } = await redisCluster();
  const loseData = () => Promise.all(nodes.map((redis) => redis.command("FLUSHALL")));
  const cases = backendContract({ create: () => ({ backend: eager(target), loseData }) });
  expect(cases.length).toBeGreaterThan(0);
  for (const { title, run } of cases) await expect(run(), title).resolves.toBeUndefined();
  await expect(started(eager(nodes[0].url))).rejects.toThrow("part of a cluster");
});

test("names survive a failover in Redis Cluster, even of the only server that the nodes were given", async () => {
  const shard = [];
  for (const epoch of [1, 2]) {
    const bus = await freePort();
    const redis = await server({ config: ["cluster-enabled yes", `cluster-port ${bus}`] });
    await redis.command("CLUSTER", "SET-CONFIG-EPOCH", epoch);
    await shard[0]?.command("CLUSTER", "MEET", redis.host, redis.port, bus);
    shard.push(redis);
  }
  const [primary, replica] = shard;
  await primary.command("CLUSTER", "ADDSLOTSRANGE", 0, 16_383);
  const id = await primary.command("CLUSTER", "MYID");
  await until(() => replica.command("CLUSTER", "REPLICATE", id));
  for (const redis of shard) await until(() => says(redis, "cluster_state:ok", "CLUSTER", "INFO"));
  // A replica is listed once it has replicated something.
  await until(async () => {
    await primary.command("SET", "probe", 1);
    return says(primary, `,${replica.port},`, "CLUSTER", "SLOTS");
  });
  const backend = eager({ cluster: [primary.url] });
  const [a, b] = [await started(backend, { lease: 6000 }), await started(backend, { lease: 6000 })];
  const owner = await a.echo("key");
  const { token } = a.names.peek("key");

  await primary.kill();
  await replica.command("CLUSTER", "FAILOVER", "TAKEOVER");
  expect(await b.names.claim("key", idle())).toMatchObject({ won: false, claim: { token } });
  expect(isAlive(owner.owner)).toBe(true);
  expect(await call(via(b.names, "key"), { value: 1 })).toBe(1);
});

test("nodes follow their namespace when Redis Cluster moves its slot", async () => {
  const { nodes, target } = await redisCluster();
  const [a, b] = [
    await started(eager(target), { lease: 5000 }),
    await started(eager(target), { lease: 5000 }),
  ];
  const owner = await a.echo("key");
  expect(await call(via(b.names, "key"), { value: 1 })).toBe(1);

  const sizes = await Promise.all(nodes.map((redis) => redis.command("DBSIZE")));
  expect(sizes.filter((size) => size > 0)).toHaveLength(1);
  const [from, to] = [nodes[sizes.findIndex((size) => size > 0)], nodes[sizes.indexOf(0)]];
  const [fromId, toId] = await Promise.all([from, to].map((redis) => redis.command("CLUSTER", "MYID")));
  const slot = await from.command("CLUSTER", "KEYSLOT", "{default}");
  await to.command("CLUSTER", "SETSLOT", slot, "IMPORTING", fromId);
  await from.command("CLUSTER", "SETSLOT", slot, "MIGRATING", toId);
  await from.command("MIGRATE", to.host, to.port, "", 0, 5000, "KEYS", ...(await from.command("KEYS", "*")));
  for (const redis of [to, ...nodes]) await redis.command("CLUSTER", "SETSLOT", slot, "NODE", toId);

  expect((await b.names.claim("key", idle())).won).toBe(false);
  expect(await call(via(b.names, "key"), { value: 2 })).toBe(2);
  expect(isAlive(owner.owner)).toBe(true);
});
