import { actor, stop } from "@rollcall/actor";
import { createGlobalGproc } from "@rollcall/gproc/cluster";
import { ANY } from "@rollcall/keys";
import { call, kill, processes } from "@rollcall/process";
import { via } from "@rollcall/via";
import { nameRegistryContract } from "@rollcall/via/testing";
import { expect, test } from "vitest";
import { coded, parties } from "../party.js";
import { eventually, onEachBackend } from "./nodes.js";

onEachBackend((cluster) => {
  const create = async () => ({ registry: (await cluster()).a.names.of("prefix") });
  for (const { title, run } of nameRegistryContract({ create, key: (index) => ["key", index] }))
    test(title, run);

  test("a name is on its own node at once, and can be called from any as soon as it is registered", async () => {
    const { a, b } = await cluster();
    const key = ["router", "\ud800"];
    const router = await actor({
      name: via(a.names, key, { ports: 8 }),
      init: () => 0,
      handle: (_, { replyTo }) => replyTo.send("up"),
    }).start();
    expect(a.names.where(key)).toBe(router);
    expect(await call(via(b.names, key), {})).toBe("up");
    expect(b.names.value(key)).toEqual({ ports: 8 });
    await stop(via(b.names, key));
    expect([a.names.count(), b.names.count(), b.names.select(), b.names.where(key)]).toEqual([
      0,
      0,
      [],
      undefined,
    ]);
  });

  test("nodes that race for overlapping names get all or none, and the losers learn who won", async () => {
    const { a, b, c, sync } = await cluster();
    const owners = await parties(3);
    const outcomes = await Promise.allSettled(
      [a, b, c].map(({ names }, index) => names.registerMany([[index], ["contested"]], owners[index].inbox)),
    );
    await sync();
    const winner = outcomes.findIndex(({ status }) => status === "fulfilled");
    const refusals = outcomes.flatMap(({ reason }) =>
      reason ? [[reason.code, reason.owner.owner.node]] : [],
    );
    expect(refusals).toEqual(Array(2).fill(["NAME_TAKEN", "abc"[winner]]));
    for (const { names } of [a, b, c])
      expect(names.select().map(({ key }) => key)).toEqual([winner, "contested"]);
  });

  test("racing registerOrSpawn runs one body and leaves one process", async () => {
    const { a, b, c } = await cluster();
    const before = processes().length;
    const heard = [];
    const body = async (self, inbox) => heard.push(await self.receive(inbox));
    const found = await Promise.all([a, b, c].map(({ names }) => names.registerOrSpawn("k", body)));
    expect([found.filter(({ registered }) => registered).length, processes().length - before]).toEqual([
      1, 1,
    ]);
    c.names.send("k", "hello");
    await eventually(() => expect(heard).toEqual(["hello"]));
  });

  test("no update of a shared counter is lost or doubled when every node makes them at once", async () => {
    const { a, b, c, sync } = await cluster();
    await a.counters.registerMany([["n"], ["m", 5]], "shared");
    await b.aggregates.register("n", "shared");
    const singles = [a, b, c].flatMap(({ counters }) =>
      Array.from({ length: 50 }, () => counters.update("n", "shared", 1)),
    );
    const both = [a, b, c].map(({ counters }) =>
      counters.updateMany(["n", "m", "m"].map((key) => ({ key, owner: "shared", by: 1 }))),
    );
    const seen = [...(await Promise.all(singles)), ...(await Promise.all(both)).map(([n]) => n)];
    await sync();
    expect(new Set(seen).size).toBe(153);
    expect([c.aggregates.value("n"), await c.counters.reset("m", "shared")]).toEqual([
      153,
      { before: 11, after: 5 },
    ]);
  });

  test("an aggregate sums the counters of all nodes, and drops one as its owner exits", async () => {
    const { a, b, c, sync } = await cluster();
    const [x, y] = await parties(2);
    await Promise.all([
      a.counters.register("n", x.pid, 2),
      b.counters.register("n", y.pid, 3),
      c.aggregates.register("n", "shared"),
    ]);
    await sync();
    expect(a.aggregates.value("n")).toBe(5);
    kill(x.pid);
    expect([a.aggregates.value("n"), a.counters.values("n")]).toEqual([3, [3]]);
    await eventually(() => expect(c.aggregates.value("n")).toBe(3));
  });

  test("properties are queried and sent to from any node, and a cursor works on another", async () => {
    const { a, b, c, sync } = await cluster();
    const [x, y] = await parties(2);
    await a.properties.registerMany(
      [
        [["p", 1], "x1"],
        [["p", 2], "x2"],
      ],
      x.inbox,
    );
    await b.properties.register(["p", 1], y.inbox, "y1");
    await b.properties.setAttributes(["p", 1], y.pid, { since: new Date(0) });
    await sync();
    const first = c.properties.page({ key: ["p", ANY], limit: 1 });
    const rest = a.properties.page({ key: ["p", ANY], limit: 5, cursor: first.cursor });
    expect([...first.entries, ...rest.entries].map(({ value }) => value)).toEqual(["x1", "y1", "x2"]);
    expect(a.properties.getAttribute(["p", 1], rest.entries[0].owner, "since")).toEqual(new Date(0));
    c.properties.send(["p", 1], "news");
    expect([await x.next(), await y.next()]).toEqual(["news", "news"]);
  });

  test("a name given to another node gets a greater token, and then lives with its new owner", async () => {
    const { a, b, c } = await cluster();
    const [x, y, watcher] = await parties(3);
    await a.names.register("k", x.inbox, 1);
    await b.names.register("y", y.inbox);
    await c.names.monitor("k", watcher.inbox);
    const token = a.names.token("k", x.pid);
    await a.names.giveAway("k", x.pid, { name: "y" });
    kill(x.pid);
    expect(await b.names.update("k", y.pid, 1)).toBe(2);
    expect(b.names.token("k", y.pid)).toBeGreaterThan(token);
    kill(y.pid);
    expect([(await watcher.next()).type, (await watcher.next()).type]).toEqual(["migrated", "unregistered"]);
  });

  test("a wait is woken by a registration on another node", async () => {
    const { a, b } = await cluster();
    const [x] = await parties(1);
    const waiting = b.names.waitFor("k");
    await a.names.register("k", x.inbox, 7);
    const { owner, value } = await waiting;
    expect([owner.owner.node, value]).toEqual(["a", 7]);
  });

  test("a cached environment value is inherited from a name's owner on another node", async () => {
    const { a, b, sync } = await cluster();
    const [x, y] = await parties(2);
    await a.names.register("boss", x.inbox);
    await a.env.set(x.pid, "shop", "port", 80);
    await sync();
    expect(await b.env.getAndCache(y.pid, "shop", "port", [{ inheritFromName: "boss" }])).toBe(80);
    await a.goodbye(x.pid);
    expect([a.entriesOf(x.pid), b.env.get(y.pid, "shop", "port", ["error"])]).toEqual([[], 80]);
  });

  test("scopes are apart, and a handle made late sees what is there", async () => {
    const { a, nodes, sync } = await cluster();
    await createGlobalGproc(nodes[0], "late").counters.register("n", "shared", 1);
    await sync();
    expect([a.counters.count(), createGlobalGproc(nodes[1], "late").counters.values("n")]).toEqual([0, [1]]);
  });

  test("a bad write rejects instead of throwing, and changes nothing", async () => {
    const { a, b } = await cluster();
    const [x, y] = await parties(2);
    await a.counters.register("n", x.pid, 1);
    await a.names.register("k", x.inbox);
    await expect(a.names.register(undefined, x.inbox)).rejects.toEqual(coded("INVALID_KEY"));
    await expect(a.names.registerMany([["ok"], ["f", () => {}]], x.inbox)).rejects.toThrow(/function/);
    await expect(a.counters.register("n", x.pid)).rejects.toEqual(coded("ALREADY_REGISTERED"));
    await expect(a.counters.update("n", x.pid, 0.5)).rejects.toEqual(coded("INVALID_COUNT"));
    await expect(b.names.setValue("k", y.pid, 1)).rejects.toEqual(coded("NOT_REGISTERED"));
    const remote = b.names.where("k");
    await expect(b.names.monitor("k", remote, { mode: "standby", heir: remote })).rejects.toEqual(
      coded("INVALID_ARGUMENT"),
    );
    expect([
      await a.names.unregisterMany(["k", "absent"], x.pid),
      a.names.count(),
      a.counters.values("n"),
    ]).toEqual([false, 1, [1]]);
  });
});
