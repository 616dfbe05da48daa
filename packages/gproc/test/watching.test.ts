import { createGproc } from "@rollcall/gproc";
import { kill, observe } from "@rollcall/process";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { coded, parties } from "./party.js";

afterEach(() => vi.useRealTimers());

const standBy = (table, key, { inbox }) => table.monitor(key, inbox, { mode: "standby", heir: inbox });

test("when one of two watchers dies and then the owner, the survivor gets one notice", async () => {
  const { names } = createGproc();
  const [owner, first, second] = await parties(3);
  const deadLetters = [];
  onTestFinished(observe((event) => event.type === "deadLetter" && deadLetters.push(event)));
  names.register("k", owner.inbox);
  names.monitor("k", first.inbox);
  const monitor = names.monitor("k", second.inbox);
  kill(first.pid);
  kill(owner.pid);
  expect(await second.drain()).toEqual([{ type: "unregistered", key: "k", monitor }]);
  expect([names.demonitor(monitor), deadLetters]).toEqual([false, []]);
});

test("registerOrLocate takes a name that has only waiters, and they wake", async () => {
  const { names } = createGproc();
  const [owner, waiter] = await parties(2);
  const waiting = names.waitFor("k");
  const wait = names.notifyWhenRegistered("k", waiter.inbox);
  expect(names.registerOrLocate("k", owner.inbox, 5).registered).toBe(true);
  expect((await waiting).owner).toBe(owner.inbox);
  expect(await waiter.next()).toMatchObject({ type: "registered", monitor: wait, key: "k", value: 5 });
  expect(names.registerOrLocate("k", waiter.inbox, 6)).toMatchObject({ registered: false, value: 5 });
  expect((await names.waitFor("k", { timeout: 0 })).value).toBe(5);
});

test("a follower that has stopped following hears nothing, and leaves no record", async () => {
  const { names } = createGproc();
  const [owner, follower] = await parties(2);
  const monitor = names.monitor("k", follower.inbox, { mode: "follow" });
  expect([await follower.events(), names.demonitor(monitor)]).toEqual([["unregistered"], true]);
  names.register("k", owner.inbox);
  expect([await follower.events(), names.demonitorAll("k", follower.inbox)]).toEqual([[], 0]);
});

test("a wait that succeeds and one that expires leave no timer or waiter", async () => {
  const { names } = createGproc();
  const [owner] = await parties(1);
  vi.useFakeTimers();
  const succeeds = names.waitFor("a", { timeout: 5000 });
  const expires = names.waitFor("b", { timeout: 100 }).catch((error) => error);
  names.register("a", owner.inbox);
  await vi.advanceTimersByTimeAsync(101);
  expect([(await succeeds).owner === owner.inbox, await expires]).toEqual([true, coded("TIMEOUT")]);
  expect([vi.getTimerCount(), owner.inbox.size]).toEqual([0, 0]);
});

test("ended waits, monitors and entries hold no memory", async () => {
  const { names, counters } = createGproc();
  const [a] = await parties(1);
  const heapAfterRounds = async () => {
    for (let n = 0; n < 10_000; n++) {
      const key = ["key", Math.random()];
      const controller = new AbortController();
      const waiting = names.waitFor(key, { signal: controller.signal }).catch(() => {});
      controller.abort(1);
      await waiting;
      names.demonitor(names.notifyWhenRegistered(key, a.inbox));
      counters.register(key, a.pid);
      counters.unregister(key, a.pid);
    }
    gc();
    return process.memoryUsage().heapUsed;
  };
  const before = await heapAfterRounds();
  expect((await heapAfterRounds()) - before).toBeLessThan(500_000);
});

test("a wait can be aborted, and a bad one rejects", async () => {
  const { names } = createGproc();
  await expect(names.waitFor("k", { signal: AbortSignal.abort() })).rejects.toEqual(coded("ABORTED"));
  await expect(names.waitFor(undefined)).rejects.toEqual(coded("INVALID_KEY"));
  await expect(names.waitFor("k", { timeout: -1 })).rejects.toEqual(coded("INVALID_ARGUMENT"));
});

test("a follower hears the whole life of a name, and an info monitor hears it up to its first end", async () => {
  const names = createGproc().names.of("rooms");
  const [a, b, heir, follower, info] = await parties(5);
  names.register("k", a.inbox);
  names.monitor("k", follower.inbox, { mode: "follow" });
  names.monitor("k", info.inbox);
  standBy(names, "k", heir);
  names.giveAway("k", a.pid, b.inbox);
  kill(b.pid);
  names.unregister("k", heir.pid);
  names.register("k", a.inbox);
  expect(await heir.events()).toEqual(["migrated", "failover"]);
  expect(await info.events()).toEqual(["migrated", "failover", "unregistered"]);
  expect((await follower.drain()).map(({ type, key, owner }) => [type, key, owner?.owner.id])).toEqual([
    ["migrated", "k", b.pid.id],
    ["failover", "k", heir.pid.id],
    ["unregistered", "k", undefined],
    ["registered", "k", a.pid.id],
  ]);
});

test("living standbys inherit in turn, with the value, on exit and on goodbye", async () => {
  const gproc = createGproc();
  const { names } = gproc;
  const [owner, dead, first, second] = await parties(4);
  names.register("k", owner.inbox, "value");
  for (const one of [owner, dead, first, second]) standBy(names, "k", one);
  kill(dead.pid);
  gproc.goodbye(owner.pid);
  expect(names.where("k")).toBe(first.inbox);
  kill(first.pid);
  expect(names.where("k")).toBe(second.inbox);
  expect([names.value("k"), await second.events()]).toEqual(["value", ["failover", "failover"]]);
});

test("a standby takes a free key at once, but does not inherit one that is unregistered", async () => {
  const { aggregates } = createGproc();
  const [first, second] = await parties(2);
  standBy(aggregates, "k", first);
  standBy(aggregates, "k", second);
  expect(aggregates.where("k")).toBe(first.inbox);
  aggregates.unregister("k", first.pid);
  expect([await first.events(), await second.events(), aggregates.has("k")]).toEqual([
    ["failover"],
    ["unregistered"],
    false,
  ]);
});

test("demonitorAll ends one process's waits on one key", async () => {
  const { names } = createGproc();
  const [a, b] = await parties(2);
  for (const [key, { inbox }] of [
    ["k", a],
    ["k", a],
    ["other", a],
    ["k", b],
  ])
    names.notifyWhenRegistered(key, inbox);
  expect(names.demonitorAll("k", a.inbox)).toBe(2);
  names.registerMany([["k"], ["other"]], b.inbox);
  expect([(await a.drain()).map(({ key }) => key), b.inbox.size]).toEqual([["other"], 1]);
});
