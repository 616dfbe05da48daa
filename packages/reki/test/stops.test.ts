import { stop, supervisor } from "@rollcall/actor";
import { call, exited, isAlive, kill } from "@rollcall/process";
import { settled, useVirtualClock, type VirtualClock, watchForLeaks } from "@rollcall/process/testing";
import { createRegistry } from "@rollcall/reki";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { crashReports, gate, lister, started } from "./fixtures.js";

let clock: VirtualClock;
beforeEach(() => {
  clock = useVirtualClock();
});
afterEach(() => clock.restore());

const never = () => new Promise<void>(() => {});

describe("stopping a key", () => {
  test("a missing key, a second stop and a terminate that throws harm nobody", async () => {
    const reports = crashReports();
    const { registry } = await started({ terminate: (key) => void (key === "bad" && JSON.parse("{")) });
    await Promise.all(["a", "bad", "other"].map((key) => registry.lookupOrStart(key)));
    const stops = ["missing", "a", "a", "bad"].map((key) => registry.stop(key));
    expect(await Promise.all(stops)).toEqual([false, true, false, true]);
    expect(await call(registry.lookup("other"), { type: "read" })).toEqual([]);
    expect([reports.length, clock.pending]).toEqual([1, 0]);
  });

  test.each([
    ["registry.stop", (registry) => registry.stop("a")],
    ["stop", (registry) => stop(registry.lookup("a"))],
    ["unregister", (registry) => registry.ref("a").unregister()],
    ["context.stop", (registry) => registry.ref("a").send({ type: "quit" })],
    ["a crash", (registry) => registry.ref("a").send({ type: "crash" })],
  ])(
    "an actor that is stopping by %s is not handed out, and its successor waits for its exit",
    async (_, end) => {
      crashReports();
      const { open, opened } = gate();
      let inits = 0;
      const { registry } = await started({ init: () => inits++, terminate: () => opened }, { limit: 1 });
      const first = await registry.lookupOrStart("a");
      end(registry);
      await settled();
      expect([registry.lookup("a"), registry.size, isAlive(first.owner)]).toEqual([undefined, 0, true]);
      registry.ref("a").send({ type: "add", value: 1 });
      const next = registry.lookupOrStart("a");
      registry.ref("a").send({ type: "add", value: 2 });
      await settled();
      expect(inits).toBe(1);
      open();
      expect(await call(await next, { type: "read" })).toEqual([1, 2]);
    },
  );

  test("a key that is starting handles what was sent before the stop, and its successor the rest", async () => {
    const { registry } = await started({ init: async () => {} });
    registry.ref("a").send({ type: "add", value: 1 });
    const before = call(registry.ref("a"), { type: "read" });
    const stopped = registry.stop("a");
    registry.ref("a").send({ type: "add", value: 2 });
    const after = call(registry.ref("a"), { type: "read" });
    expect(await Promise.all([before, stopped, after])).toEqual([[1], true, [2]]);
  });

  test("an actor that overstays its deadline is killed", async () => {
    const { registry } = await started({ terminate: never }, { shutdown: 100 });
    const { owner } = await registry.lookupOrStart("a");
    const stopped = registry.stop("a");
    await clock.advance(99);
    expect(isAlive(owner)).toBe(true);
    await clock.advance(1);
    expect([await stopped, await exited(owner)]).toEqual([true, { kind: "killed" }]);
  });
});

describe("idleTimeout", () => {
  test("counts from the last message, however it was sent", async () => {
    const { registry } = await started({}, { idleTimeout: 100 });
    const worker = await registry.lookupOrStart("a");
    await clock.advance(60);
    worker.send({ type: "add", value: 1 });
    await clock.advance(99);
    expect(registry.size).toBe(1);
    await clock.advance(1);
    expect(await exited(worker.owner)).toEqual({ kind: "shutdown", detail: "idle" });
    expect([registry.size, clock.pending]).toEqual([0, 0]);
  });

  test("spares an actor that is at work or has mail", async () => {
    const { open, opened } = gate();
    const { registry } = await started({}, { idleTimeout: 100 });
    registry.ref("a").send({ type: "hold", until: opened });
    registry.ref("a").send({ type: "add", value: 1 });
    await clock.advance(1000);
    open();
    expect(await call(registry.ref("a"), { type: "read" })).toEqual([1]);
  });

  test("what is sent through a ref during an idle stop reaches the successor in order", async () => {
    const { open, opened } = gate();
    const { registry } = await started({ terminate: () => opened }, { idleTimeout: 100 });
    registry.ref("a").send({ type: "add", value: 0 });
    await clock.advance(100);
    for (const value of [1, 2, 3]) registry.ref("a").send({ type: "add", value });
    const read = call(registry.ref("a"), { type: "read" });
    open();
    expect(await read).toEqual([1, 2, 3]);
  });
});

describe("the registry's own life", () => {
  const notRunning = { code: "NOT_RUNNING", message: expect.stringContaining('"a"') };

  test("a start is refused before it runs, while it stops and after", async () => {
    const { open, opened } = gate();
    const noLeaks = watchForLeaks();
    const registry = createRegistry({ worker: lister({ terminate: () => opened }) });
    await expect(registry.lookupOrStart("a")).rejects.toMatchObject(notRunning);
    const running = await registry.start();
    await expect(registry.start()).rejects.toMatchObject({ code: "ALREADY_RUNNING" });
    await registry.lookupOrStart("a");
    const stopped = stop(running);
    expect(registry.size).toBe(0);
    await expect(registry.lookupOrStart("a")).rejects.toMatchObject(notRunning);
    await settled();
    expect(isAlive(running.owner)).toBe(true);
    open();
    await stopped;
    await expect(call(registry.ref("a"), { type: "read" })).rejects.toMatchObject(notRunning);
    await noLeaks();
  });

  test("stopping refuses those who wait, and kills an init that hangs", async () => {
    const noLeaks = watchForLeaks();
    const { registry, pid } = await started({ init: never }, { limit: 1, queue: 1, shutdown: 100 });
    const outcomes = Promise.allSettled([registry.lookupOrStart("a"), registry.lookupOrStart("b")]);
    await settled();
    const stopped = stop(pid);
    const reason = { code: "NOT_RUNNING" };
    expect(await outcomes).toMatchObject([{ reason }, { reason }]);
    await clock.advance(100);
    await stopped;
    await noLeaks();
    expect(clock.pending).toBe(0);
  });

  test("after a kill and a restart, a key waits for its old actor to finish stopping", async () => {
    const { open, opened } = gate();
    const trapping = lister({ init: (_, { self }) => self.trapExits(true), terminate: () => opened });
    const registry = createRegistry({ worker: trapping });
    await using app = await supervisor({ children: [registry] }).start();
    const old = await registry.lookupOrStart("a");
    kill(app.child(registry).owner);
    expect([...registry]).toEqual([]);
    await settled();
    const next = registry.lookupOrStart("a").then(() => isAlive(old.owner));
    await settled();
    open();
    expect(await next).toBe(false);
  });

  test("await using stops it through the handle or through what start gave", async () => {
    const registry = createRegistry({ worker: lister() });
    const workers = [];
    {
      await using _ = await registry.start();
      workers.push(await registry.lookupOrStart("a"));
    }
    {
      await using same = registry;
      await same.start();
      workers.push(await same.lookupOrStart("a"));
    }
    expect(workers.map(({ owner }) => isAlive(owner))).toEqual([false, false]);
  });

  test("a stopped actor can be collected", async () => {
    const { registry } = await started({}, { idleTimeout: 100 });
    const weak = new WeakRef((await registry.lookupOrStart(["a"])).owner);
    await registry.stop(["a"]);
    await settled();
    await expect.poll(() => globalThis.gc() ?? weak.deref(), { timeout: 5000 }).toBeUndefined();
  });
});
