import { call, exited, isAlive, kill, setCrashReporter } from "@rollcall/process";
import { via } from "@rollcall/via";
import { expect, onTestFinished } from "vitest";
import { eager, idle, proxyTo, server, site, started, test, until } from "./nodes.js";

const KEY = "rollcall:{default}";
const upTo = (count) => Array.from({ length: count }, (_, index) => index);

test("an update and a claim whose answers were lost with the connection apply once", async () => {
  const redis = await server();
  const proxy = await proxyTo(redis);
  const [a, b] = [await started(eager(proxy.url)), await started(eager(redis.url))];
  await a.save("count", 0);
  proxy.stall("replies");
  const pending = Promise.all([a.table.update("count", (count) => count + 1), a.names.claim("key", idle())]);
  await until(() => b.table.get("count")?.value === 1 && b.names.peek("key"));
  proxy.cut();
  await until(() => a.saw("disconnected"));
  proxy.heal();
  expect(await pending).toMatchObject([{ after: 1 }, { won: true }]);
  expect((await b.table.fetch("count")).value).toBe(1);
});

test("while Redis is away operations fail within their timeout, and local processes carry on", async () => {
  const redis = await server();
  const a = await started(eager(redis.url), { timeout: 1000 });
  await a.echo("key");
  await redis.kill();
  await until(() => a.saw("disconnected"));
  const unavailable = {
    code: "ENGINE_UNAVAILABLE",
    message: expect.stringContaining(`${redis.host}:${redis.port}`),
  };
  await Promise.all([
    expect(a.names.claim("other", idle())).rejects.toMatchObject(unavailable),
    expect(a.names.whereis("key")).rejects.toMatchObject(unavailable),
    expect(a.table.update("count", () => 1)).rejects.toMatchObject(unavailable),
  ]);
  expect(await call(via(a.names, "key"), { value: 1 })).toBe(1);
});

test("a socket that goes silent is replaced", async () => {
  const proxy = await proxyTo(await server());
  const a = await started(eager(proxy.url), { lease: 2000 });
  proxy.stall();
  await until(() => a.saw("disconnected"));
  proxy.heal();
  await a.runtime.sync();
  expect(a.saw("connected")).toBe(true);
});

test("a burst far larger than Redis's output buffer limit arrives whole", async () => {
  const { url } = await server();
  const [a, b] = [await started(eager(url)), await started(eager(url))];
  await a.echo("key");
  const value = Buffer.alloc(1024 * 1024, 7);
  const replies = await Promise.all(
    upTo(48).map(() => call(via(b.names, "key"), { value }, { timeout: 25_000 })),
  );
  expect(replies.every((reply) => value.equals(reply))).toBe(true);
  expect(a.saw("disconnected") || b.saw("disconnected")).toBe(false);
});

test("a subscriber that Redis drops gives noconnection, and keeps its names", async () => {
  const redis = await server();
  const [a, b] = [await started(eager(redis.url)), await started(eager(redis.url))];
  const owner = await a.echo("key");
  const remote = await b.names.whereis("key");
  const watching = exited(remote.owner);
  await call(remote, { value: 0 });
  await redis.command("CLIENT", "KILL", "TYPE", "pubsub");
  expect(await watching).toEqual({ kind: "noconnection" });
  await until(() => a.saw("connected") && b.saw("connected"));
  expect(await call(via(b.names, "key"), { value: 1 })).toBe(1);
  expect(isAlive(owner.owner)).toBe(true);
});

test("nothing of a dead node stays in Redis, and the last to leave leaves one small key", async () => {
  const redis = await server();
  const proxy = await proxyTo(redis);
  const [dead, last] = [
    await started(eager(proxy.url), { lease: 3000 }),
    await started(eager(redis.url), { lease: 3000 }),
  ];
  const owner = idle();
  await Promise.all(upTo(2500).map((key) => dead.names.claim(key, owner)));
  proxy.cut();
  await until(
    async () => (await redis.command("EXISTS", `${KEY}:leased`, `${KEY}:held`, `${KEY}:departed`)) === 0,
  );
  expect(await redis.command("HKEYS", `${KEY}:batches`)).toEqual([]);
  await last.echo("key");
  await last.node.stop();
  expect(await redis.command("KEYS", "*")).toEqual([`${KEY}:meta`]);
});

test("the log is trimmed, and a node that missed part of it catches up while writes go on", async () => {
  const redis = await server();
  const proxy = await proxyTo(redis);
  const [a, b] = [await started(eager(redis.url)), await started(eager(proxy.url))];
  proxy.cut();
  await Promise.all(upTo(6000).map((key) => a.save(key, 0)));
  for (const _ of upTo(12)) await a.save("large", new Uint8Array(1024 * 1024));
  expect(await redis.command("ZCARD", `${KEY}:log`)).toBeLessThan(12);
  let writing = true;
  const writer = (async () => {
    for (let key = 0; writing; key++)
      await a.runtime.write([a.table.delete(key), a.table.put(-1 - key, 1, { owner: "node" })]);
  })();
  proxy.heal();
  await b.runtime.sync();
  writing = false;
  await writer;
  await b.runtime.sync();
  const versions = ({ table }) => [...table].map(({ key, version }) => `${key} ${version}`).sort();
  expect(versions(b)).toEqual(versions(a));
});

test("an idle node asks the same of Redis however many names it holds", async () => {
  const redis = await server();
  const a = await started(eager(redis.url), { lease: 3000 });
  const workPerRenewal = async () => {
    await redis.command("CONFIG", "RESETSTAT");
    const calls = (stats, name) => Number(new RegExp(`cmdstat_${name}:calls=(\\d+)`).exec(stats)?.[1] ?? 0);
    await until(async () => calls(await redis.command("INFO", "commandstats"), "evalsha") >= 2);
    const stats = await redis.command("INFO", "commandstats");
    const commands = [...stats.matchAll(/cmdstat_([hzs]\w+):/g)]
      .map(([, name]) => name)
      .filter((name) => name !== "hello");
    return Object.fromEntries(commands.map((name) => [name, calls(stats, name) / calls(stats, "evalsha")]));
  };
  const before = await workPerRenewal();
  const owner = idle();
  await Promise.all(upTo(3000).map((key) => a.names.claim(key, owner)));
  expect(await workPerRenewal()).toEqual(before);
  expect(before.zadd).toBe(1);
  kill(owner);
});

test("a full Redis refuses a write whole, and the write goes through once there is room", async () => {
  const redis = await server();
  const a = await started(eager(redis.url), { lease: 5000 });
  await redis.command("CONFIG", "SET", "maxmemory", 1);
  const pending = a.save("key", 1);
  await until(() => a.problems.some(({ message }) => message.includes("OOM")));
  expect(await redis.command("EXISTS", `${KEY}:durable`)).toBe(0);
  await redis.command("CONFIG", "SET", "maxmemory", 0);
  expect((await pending).ok).toBe(true);
});

test("rubbish on a node's channels and among the records is dropped and reported", async () => {
  const redis = await server();
  const a = await started(eager(redis.url));
  await a.echo("key");
  for (const channel of await redis.command("PUBSUB", "CHANNELS"))
    await redis.command("PUBLISH", channel, "\u0001rubbish");
  await redis.command("HSET", `${KEY}:durable`, '"table"\n"broken"', "\u0001short");
  const b = await started(eager(redis.url));
  expect(await call(via(b.names, "key"), { value: 1 })).toBe(1);
  expect([a.codes(), b.codes()]).toEqual([["MALFORMED_DATA", "MALFORMED_DATA"], ["MALFORMED_DATA"]]);
  expect((await b.runtime.write([b.table.put("broken", 1, { owner: "durable", if: "absent" })])).ok).toBe(
    true,
  );
});

test("a namespace or a record of a newer format is refused, and left as it is", async () => {
  const redis = await server();
  await redis.command("HSET", "rollcall:{future}:meta", "format", 2);
  await expect(started(eager(redis.url), { namespace: "future" })).rejects.toMatchObject({
    code: "NEWER_FORMAT",
  });
  expect(await redis.command("HGETALL", "rollcall:{future}:meta")).toEqual(["format", "2"]);

  onTestFinished(setCrashReporter(() => {}));
  const running = site(eager(redis.url));
  const { owner } = await running.node.start();
  await redis.command("HSET", `${KEY}:durable`, '"table"\n"key"', "\u0002future");
  await expect(started(eager(redis.url))).rejects.toMatchObject({ code: "NEWER_FORMAT" });
  await expect(running.save("key", 1)).rejects.toThrow();
  expect(await exited(owner)).toMatchObject({ cause: { code: "NEWER_FORMAT" } });
  expect(await redis.command("HGET", `${KEY}:durable`, '"table"\n"key"')).toBe("\u0002future");
});
