import { expect, vi } from "vitest";
import { child, children, proxyTo, server, test, until } from "./nodes.js";

vi.setConfig({ testTimeout: 60_000 });

const lease = 2000;

test("a name is there as soon as it is registered, on its own node and on another", async () => {
  const { url } = await server();
  const [a, b] = await children([url, url], 20_000);
  for (let key = 0; key < 20; key++) {
    expect(await a.ask("host", key)).toEqual(expect.any(Number));
    expect(await b.ask("call", key)).toBe("a");
  }
});

test("three nodes race for a key, the winner is killed, and they race again: one agreed owner each round", async () => {
  const { url } = await server();
  let nodes = await children([url, url, url], lease);
  let lastToken = 0;
  while (nodes.length > 0) {
    await until(async () => (await nodes[0].ask("whereis", "key")) === undefined);
    const tokens = await Promise.all(nodes.map(({ ask }) => ask("host", "key")));
    const winners = nodes.filter((_, index) => tokens[index]);
    expect(winners).toHaveLength(1);
    for (const { ask } of nodes) expect(await ask("call", "key")).toBe(winners[0].name);
    expect(tokens.find(Boolean)).toBeGreaterThan(lastToken);
    lastToken = tokens.find(Boolean);
    winners[0].process.kill("SIGKILL");
    nodes = nodes.filter((node) => node !== winners[0]);
  }
});

test("five nodes that boot together on an empty Redis share one wait, and none waits for another", async () => {
  const redis = await server();
  const all = await Promise.all(
    [..."abcde"].map((name) => child({ url: redis.url, name, lease: 3000, waitWhenEmpty: true })),
  );
  const [frozen, ...others] = all;
  const recoveredAt = () => redis.command("HGET", "rollcall:{default}:meta", "recoveredAt");
  void frozen.ask("start");
  await until(recoveredAt);
  const first = await recoveredAt();
  frozen.process.kill("SIGSTOP");
  const boot = async ({ ask, name }) => {
    await ask("start");
    return ask("host", name);
  };
  expect(await Promise.all(others.map(boot))).toEqual(others.map(() => expect.any(Number)));
  expect(await recoveredAt()).toBe(first);
  frozen.process.kill("SIGCONT");
  await until(() => frozen.ask("member"));
  expect(await frozen.ask("host", "a")).toEqual(expect.any(Number));
});

test("a connection that drops for less than the lease costs no name, anywhere", async () => {
  const redis = await server();
  const proxy = await proxyTo(redis);
  const [a, b] = await children([proxy.url, redis.url], 20_000);
  await a.ask("host", "key");
  const member = await a.ask("member");
  proxy.cut();
  await until(async () => (await a.ask("engineStates")).includes("disconnected"));
  expect(await b.ask("whereis", "key")).toBe("a");
  expect(await a.ask("call", "key")).toBe("a");
  const waiting = b.ask("call", "key");
  proxy.heal();
  expect(await waiting).toBe("a");
  expect(await a.ask("member")).toBe(member);
});

test.for(["stalls", "is paused"])(
  "an owner whose node %s is fenced before its replacement acts",
  async (fault) => {
    const redis = await server();
    const proxy = await proxyTo(redis);
    const [a, b] = await children([proxy.url, redis.url], lease);
    await a.ask("host", "key");
    if (fault === "stalls") proxy.stall();
    else a.process.kill("SIGSTOP");
    await until(() => b.ask("host", "key"));
    proxy.heal();
    a.process.kill("SIGCONT");
    await until(async () => (await b.ask("members")).includes("a"));
    const [old, heir] = [await a.ask("history", "key"), await b.ask("history", "key")];
    expect(old.alive).toBe(false);
    expect(old.last).toBeLessThan(heir.first);
    expect(old.token).toBeLessThan(heir.token);
    expect(await a.ask("call", "key")).toBe("b");
  },
);

test("a call in flight to a node that is killed is rejected, not left to time out", async () => {
  const { url } = await server();
  const [a, b] = await children([url, url], 10_000);
  await a.ask("host", "key");
  const pending = b.ask("call", "key", "never answered").catch((error) => error);
  await b.ask("call", "key");
  a.process.kill("SIGKILL");
  expect(await pending).toMatchObject({ code: "CALLEE_DOWN" });
  expect(await b.ask("members")).toContain("a");
});

test("a node that stops in order lets its process end, and its name is reachable again at once", async () => {
  const { url } = await server();
  const options = { url, name: "a", lease: 60_000 };
  const [[a, b], again] = await Promise.all([children([url, url], options.lease), child(options)]);
  await a.ask("host", "key");
  await b.ask("call", "key");
  a.process.disconnect();
  expect(await a.exit).toEqual([0, null]);
  await again.ask("start");
  await again.ask("host", "key");
  expect(await b.ask("call", "key")).toBe("a");
});

test.for(["flushed", "restarted empty", "restarted from an old dump"])(
  "owners keep their names when Redis is %s",
  async (fault) => {
    const redis = await server();
    const [a, b] = await children([redis.url, redis.url], 4000);
    if (fault.endsWith("dump")) await redis.command("SAVE");
    const token = await a.ask("host", "key");
    if (fault === "flushed") await Promise.all([redis.command("FLUSHALL"), redis.command("SCRIPT", "FLUSH")]);
    else await redis.restart();
    expect(await b.ask("host", "key")).toBe(false);
    expect(await b.ask("engineStates")).toEqual(expect.arrayContaining(["recovering", "recovered"]));
    expect(await b.ask("call", "key")).toBe("a");
    expect(await a.ask("history", "key")).toMatchObject({ alive: true, token });
    expect(await b.ask("host", "other")).toBeGreaterThan(token);
  },
);
