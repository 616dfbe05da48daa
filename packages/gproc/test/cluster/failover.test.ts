import { memoryBackend } from "@rollcall/cluster";
import { runtimeOf } from "@rollcall/cluster/runtime";
import { exited, kill } from "@rollcall/process";
import { expect, test } from "vitest";
import { coded, parties } from "../party.js";
import { eventually, onEachBackend, standBy, threeNodes } from "./nodes.js";

const summary = ({ type, owner }) => [type, owner?.owner.node];

onEachBackend((cluster) => {
  test("standbys on other nodes inherit in turn, and a monitor never hears that the name was free", async () => {
    const { a, b, c, nodes } = await cluster();
    const [owner, first, second, watcher] = await parties(4);
    await a.names.register("k", owner.inbox, "value");
    await a.names.setAttributes("k", owner.pid, { colour: "red" });
    await standBy(b.names, "k", first);
    await standBy(c.names, "k", second);
    await a.names.monitor("k", watcher.inbox);
    kill(owner.pid);
    expect(summary(await watcher.next())).toEqual(["failover", "b"]);
    await nodes[1].stop();
    expect(summary(await watcher.next())).toEqual(["failover", "c"]);
    expect([summary(await second.next()), summary(await second.next())]).toEqual([
      ["failover", "b"],
      ["failover", undefined],
    ]);
    expect([c.names.getValue("k", second.pid), c.names.getAttribute("k", second.pid, "colour")]).toEqual([
      "value",
      "red",
    ]);
    kill(second.pid);
    expect((await watcher.next()).type).toBe("unregistered");
  });

  test("what is sent or claimed straight after an owner's exit finds the standby", async () => {
    const { a, b, sync } = await cluster();
    const [owner, heir, rival] = await parties(3);
    await a.names.register("k", owner.inbox);
    const work = heir.self.inbox();
    await b.names.monitor("k", heir.inbox, { mode: "standby", heir: work });
    await sync();
    kill(owner.pid);
    for (const message of [1, 2]) a.names.send("k", message);
    await expect(a.names.register("k", rival.inbox)).rejects.toEqual(coded("NAME_TAKEN"));
    expect([await heir.self.receive(work), await heir.self.receive(work)]).toEqual([1, 2]);
  });

  test("of standbys that race for a free name, one has it by the time they return", async () => {
    const { a, b, c } = await cluster();
    const heirs = await parties(3);
    await Promise.all([a, b, c].map(({ names }, index) => standBy(names, "k", heirs[index])));
    expect([a, b, c].map(({ names }) => names.has("k"))).toEqual([true, true, true]);
    expect([a, b, c].filter(({ names }, index) => names.has("k", heirs[index].pid)).length).toBe(1);
  });

  test("a standby inherits neither after demonitor nor when the name is unregistered", async () => {
    const { a, b, c, sync } = await cluster();
    const [owner, withdrawn, dismissed] = await parties(3);
    await a.names.registerMany([["exits"], ["unregistered"]], owner.inbox);
    expect(await b.names.demonitor(await standBy(b.names, "exits", withdrawn))).toBe(true);
    await standBy(c.names, "unregistered", dismissed);
    await a.names.unregister("unregistered", owner.pid);
    await a.goodbye(owner.pid);
    await sync();
    await sync();
    expect([b.names.count(), await withdrawn.events(), await dismissed.events()]).toEqual([
      0,
      [],
      ["unregistered"],
    ]);
  });
});

test("a node that has yet to hear of a standby does not get in ahead of it", async () => {
  const { a, b, c, backend } = await threeNodes();
  const [owner, heir, rival, follower] = await parties(4);
  await a.names.register("k", owner.inbox, "value");
  await a.names.monitor("k", follower.inbox, { mode: "follow" });
  await backend.settled();
  backend.delay("c", { log: 5000 });
  await standBy(b.names, "k", heir);
  const resume = backend.stall("b");
  kill(owner.pid);
  await a.sync();
  const late = c.names.registerMany([["other"], ["k"]], rival.inbox).catch((error) => error);
  await c.sync();
  resume();
  expect(await late).toEqual(coded("NAME_TAKEN"));
  expect(await follower.next()).toMatchObject({ type: "failover", value: "value" });
});

test("a queue of standbys leaves no record, even when it goes with the last node", async () => {
  const { a, b, nodes } = await threeNodes();
  const [owner, heir, survivor] = await parties(3);
  const markers = runtimeOf(nodes[0]).table(["gproc", "devices", "name", "queues"]);
  await a.names.registerMany([["inherited"], ["abandoned"]], owner.inbox);
  await standBy(b.names, "inherited", heir);
  await a.sync();
  expect(markers.size).toBe(1);
  kill(owner.pid);
  await eventually(() => expect(markers.size).toBe(0));

  await b.names.register("abandoned", heir.inbox);
  await standBy(b.names, "abandoned", survivor);
  for (const index of [0, 2, 1]) await nodes[index].stop();
  kill(survivor.pid);
  await nodes[0].start();
  await eventually(() => expect(markers.size).toBe(0));
});

const shortLease = () => threeNodes(memoryBackend(), { lease: 1000, timeout: 20_000 });

test("a node that is cut off loses its name to a standby, and its other entries return when it does", async () => {
  const { a, b, backend } = await shortLease();
  const [owner, heir, x, y] = await parties(4);
  await a.names.register("k", owner.inbox);
  for (const { pid } of [x, y]) await a.counters.register("n", pid, 2);
  await a.aggregates.register("n", "shared");
  await standBy(b.names, "k", heir);
  await standBy(a.names, "k", x);
  const heal = backend.partition("a");
  expect((await heir.next()).type).toBe("failover");
  expect(await exited(owner.pid)).toEqual({ kind: "noconnection" });
  expect(b.aggregates.value("n")).toBe(0);
  heal();
  await eventually(() => expect([b.aggregates.value("n"), b.counters.select().length]).toEqual([4, 2]));
  kill(heir.pid);
  await eventually(() => expect(a.names.has("k", x.pid)).toBe(true));
});

test("when the first standby's node is lost too, the second inherits", async () => {
  const { a, b, c, backend } = await shortLease();
  const [owner, first, second] = await parties(3);
  await a.names.register("k", owner.inbox, "value");
  await standBy(b.names, "k", first);
  await standBy(c.names, "k", second);
  backend.partition("b");
  kill(owner.pid);
  expect(await second.next()).toMatchObject({ type: "failover", value: "value" });
  expect(c.names.where("k")).toBe(second.inbox);
});

test("when the only standby dies with the owner, monitors hear once that the name is free", async () => {
  const { a, b, c, backend } = await threeNodes();
  const [owner, heir, follower] = await parties(3);
  await a.names.register("k", owner.inbox);
  await standBy(b.names, "k", heir);
  await c.names.monitor("k", follower.inbox, { mode: "follow" });
  kill(owner.pid);
  kill(heir.pid);
  await backend.settled();
  expect(await follower.events()).toEqual(["unregistered"]);
});

test("entries and standbys survive the engine losing its data", async () => {
  const { a, b, c, backend } = await shortLease();
  const [owner, heir] = await parties(2);
  await a.names.register("k", owner.inbox, "value");
  await c.counters.register("n", "shared", 5);
  await standBy(b.names, "k", heir);
  await backend.settled();
  backend.wipe();
  expect(await b.counters.update("n", "shared", 1)).toBe(6);
  expect([(await a.names.whereis("k")) === owner.inbox, await heir.events()]).toEqual([true, []]);
  kill(owner.pid);
  expect(await heir.next()).toMatchObject({ type: "failover", value: "value" });
});

test("while the engine is away a write fails in time, and reads go on", async () => {
  const { a, backend } = await threeNodes(memoryBackend(), { lease: 60_000, timeout: 1000 });
  const [x] = await parties(1);
  await a.names.register("k", x.inbox);
  const heal = backend.partition("a");
  const away = coded(expect.stringMatching(/ENGINE_UNAVAILABLE|OUTCOME_UNKNOWN/));
  await Promise.all(
    [a.names.register("other", x.inbox), standBy(a.names, "free", x)].map((write) =>
      expect(write).rejects.toEqual(away),
    ),
  );
  expect(a.names.where("k")).toBe(x.inbox);
  heal();
  await eventually(() => a.sync());
  await backend.settled();
  expect(a.names.select().map(({ key }) => key)).toEqual(["k"]);
});
