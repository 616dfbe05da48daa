import { stop } from "@rollcall/actor";
import type { Key } from "@rollcall/keys";
import { type ExitReason, exited, isAlive, kill } from "@rollcall/process";
import { createSworm } from "@rollcall/sworm";
import { describe, expect, test } from "vitest";
import { eventually, gate, increment, keyOn, range, SHORT_LEASE, status, useCluster } from "./cluster.js";
import type { Message, State } from "./counter.js";

const names = ["a", "b", "c"];
const abnormal: ExitReason = { kind: "abnormal", cause: "broken" };

describe("restarts", () => {
  test.for([
    ["permanent", { kind: "normal" }, true, 1],
    ["permanent", abnormal, true, 1],
    ["transient", { kind: "normal" }, false, 0],
    ["transient", { kind: "shutdown" }, false, 1],
    ["transient", abnormal, true, 1],
    ["temporary", { kind: "normal" }, false, 0],
    ["temporary", abnormal, false, 1],
  ] as const)(
    "a %s worker that exits with %o: restarted %s, count then %i",
    async ([restart, reason, restarted, count]) => {
      const cluster = useCluster();
      const [a] = await cluster.addAll(["a", "b"], { restart });
      await increment(a, "key");
      a.sworm.ref("key").send({ type: "quit", reason });
      await exited(cluster.start(0).pid);
      await cluster.backend.settled();
      expect(cluster.starts).toHaveLength(restarted ? 2 : 1);
      expect(await a.sworm.registered()).toHaveLength(restarted ? 1 : 0);
      expect((await status(a, "key")).count).toBe(count);
    },
  );

  test("a crashed worker starts from its checkpoint, not from what it had changed since", async () => {
    const cluster = useCluster();
    const a = await cluster.add("a");
    await increment(a, "key");
    for (const round of range(2)) {
      a.sworm.ref("key").send({ type: "note", item: "unsaved" });
      a.sworm.ref("key").send({ type: "crash" });
      await exited(cluster.start(round).pid);
      expect(await status(a, "key")).toMatchObject({ count: 1, log: [], restoredFrom: "checkpoint" });
    }
  });

  test("a worker that keeps crashing is given up and reported, and harms no other", async () => {
    const cluster = useCluster();
    const a = await cluster.add("a", { intensity: { restarts: 2, period: 60_000 } });
    await Promise.all([increment(a, "bad"), increment(a, "good")]);
    cluster.hooks.init = (key, context) => key === "bad" && context.continueWith({ type: "crash" });
    a.sworm.ref("bad").send({ type: "crash" });
    await eventually(() => expect(a.sworm.registration("bad")).toBeUndefined());
    expect(cluster.startsOf("bad")).toHaveLength(3);
    expect(cluster.reports.at(-1)?.error).toMatchObject({
      code: "WORKER_GIVEN_UP",
      key: "bad",
      cause: { message: "asked to crash" },
    });
    expect(await increment(a, "good")).toBe(2);
    expect(cluster.startsOf("good")).toHaveLength(1);
    cluster.hooks.init = () => {};
    expect(await increment(a, "bad")).toBe(2);
  });

  test("a restart whose init fails counts against the intensity", async () => {
    const cluster = useCluster();
    const a = await cluster.add("a");
    await increment(a, "key");
    cluster.hooks.init = () => {
      if (cluster.starts.length < 4) throw new Error("not yet");
    };
    kill(cluster.start(0).pid);
    expect(await increment(a, "key")).toBe(2);
    expect(cluster.reports.map(({ message }) => message)).toEqual(Array(2).fill('Could not restart "key".'));
  });

  test("a worker's own supervision overrides the sworm's", async () => {
    const cluster = useCluster();
    const a = await cluster.addWith("a", (node) =>
      createSworm<Key, Message, State>(node, "test", {
        restart: "temporary",
        worker: { start: cluster.worker, restart: "permanent" },
      }),
    );
    await stop(await a.sworm.register("key"));
    await eventually(() => expect(cluster.starts).toHaveLength(2));
  });

  test("a killed sworm takes its workers with it, even those that trap exits, and they start again", async () => {
    const cluster = useCluster();
    const a = await cluster.add("a");
    const sworm = createSworm<Key, Message, State>(a.node, "other", { worker: cluster.worker });
    cluster.hooks.init = (_key, { self }) => self.trapExits(true);
    const first = await sworm.start();
    await increment({ sworm }, "key");
    kill(first.owner);
    expect(isAlive(cluster.start(0).pid)).toBe(false);
    await using _second = (await sworm.start()) as never;
    await eventually(() => expect(cluster.starts).toHaveLength(2));
    expect(await increment({ sworm }, "key")).toBe(2);
  });
});

describe("a node's death", () => {
  test("survivors restart each of its workers exactly once, from its checkpoint, and no other", async () => {
    const cluster = useCluster(SHORT_LEASE);
    const [a, , c] = await cluster.addAll(names);
    const keys = range(60);
    await Promise.all(keys.map((key) => increment(a, key)));
    const lost = keys.filter((key) => a.sworm.registration(key)?.node === "b");
    cluster.backend.partition("b");
    await eventually(() => expect(cluster.starts).toHaveLength(keys.length + lost.length));
    expect(await Promise.all(keys.map((key) => increment(c, key)))).toEqual(keys.map(() => 2));
    expect(lost.length).toBeGreaterThan(0);
    expect(
      cluster.starts
        .slice(keys.length)
        .map(({ key }) => key)
        .sort(),
    ).toEqual(lost.sort());
  });

  test("a call made while its worker's node is dead waits for the successor", async () => {
    const cluster = useCluster(SHORT_LEASE);
    const [a] = await cluster.addAll(names);
    const key = keyOn("b", names);
    await increment(a, key);
    cluster.backend.partition("b");
    const [count, subject] = await Promise.all([increment(a, key), a.sworm.lookupOrStart(key)]);
    expect(count).toBe(2);
    expect(subject.owner.node).not.toBe("b");
  });

  test("a start whose node dies under it is made on another", async () => {
    const cluster = useCluster(SHORT_LEASE);
    const [a] = await cluster.addAll(names);
    cluster.hooks.init = (_key, _context, { node }) => {
      if (node === "b") cluster.backend.partition("b");
    };
    const subject = await a.sworm.register(keyOn("b", names));
    expect(subject.owner.node).not.toBe("b");
    expect(cluster.starts).toHaveLength(2);
  });

  test("a temporary worker is not restarted, and its name is freed", async () => {
    const cluster = useCluster(SHORT_LEASE);
    const [a] = await cluster.addAll(names, { restart: "temporary" });
    await a.sworm.register(keyOn("b", names));
    cluster.backend.partition("b");
    await eventually(async () => expect(await a.sworm.registered()).toEqual([]));
    expect(cluster.starts).toHaveLength(1);
  });

  test("a node that is stopped under its sworm leaves its workers to the others", async () => {
    const cluster = useCluster();
    const [a, b] = await cluster.addAll(names, { rebalance: false });
    const key = keyOn("b", names);
    await increment(a, key);
    await b.node.stop();
    expect(await increment(a, key)).toBe(2);
    expect(cluster.starts).toHaveLength(2);
    await eventually(() => expect(a.sworm.hosts()).toEqual(names));
  });
});

describe("fencing", () => {
  test.for(["partition", "stall"] as const)(
    "after a %s until its worker has moved, a node comes back to one instance, which can fail over again",
    async (fault) => {
      const cluster = useCluster(SHORT_LEASE);
      const [a, b] = await cluster.addAll(["a", "b"], { rebalance: false });
      const key = keyOn("b", ["a", "b"]);
      cluster.hooks.init = (_key, { self }) => self.trapExits(true);
      await increment(a, key);
      const heal = cluster.backend[fault]("b");
      await eventually(() => expect(a.sworm.registration(key)?.node).toBe("a"));
      expect(await exited(cluster.start(0).pid)).toEqual({ kind: "noconnection" });
      heal();
      await eventually(() => expect(a.sworm.hosts()).toEqual(["a", "b"]));
      expect(await increment(b, key)).toBe(2);
      cluster.backend.partition("a");
      expect(await increment(b, key)).toBe(3);
      expect(cluster.starts.map(({ context }) => context.node)).toEqual(["b", "a", "b"]);
    },
  );

  test("a checkpoint from an earlier start is refused, on the same node or another", async () => {
    const cluster = useCluster();
    const [a, b] = await cluster.addAll(["a", "b"]);
    const key = keyOn("b", ["a", "b"]);
    await increment(a, key);
    kill(cluster.start(0).pid);
    await increment(b, key);
    const stale = (start: number) => cluster.start(start).context.checkpoint({ count: -1, log: [] });
    await expect(stale(0)).rejects.toMatchObject({ code: "STALE_OWNER" });
    await b.sworm.drain();
    await expect(stale(1)).rejects.toMatchObject({ code: "STALE_OWNER" });
    kill(cluster.start(2).pid);
    expect(await increment(a, key)).toBe(3);
  });

  test("a checkpoint that is on its way when the lease ends is never accepted", async () => {
    const cluster = useCluster(SHORT_LEASE);
    const [a] = await cluster.addAll(["a", "b"], { rebalance: false });
    const key = keyOn("b", ["a", "b"]);
    await increment(a, key);
    const heal = cluster.backend.stall("b");
    const late = cluster.start(0).context.checkpoint({ count: -1, log: [] });
    await eventually(() => expect(cluster.starts).toHaveLength(2));
    heal();
    await expect(late).rejects.toMatchObject({ code: "STALE_OWNER" });
    kill(cluster.start(1).pid);
    expect(await increment(a, key)).toBe(2);
  });

  test("a checkpoint waits through an outage shorter than the lease, and refuses what cannot travel", async () => {
    const cluster = useCluster(4000);
    const a = await cluster.add("a");
    await increment(a, "key");
    const heal = cluster.backend.partition("a");
    const saved = increment(a, "key");
    await cluster.backend.settled();
    heal();
    expect(await saved).toBe(2);
    await expect(cluster.start(0).context.checkpoint({ count: 0, log: [gate] })).rejects.toMatchObject({
      code: "CANNOT_TRAVEL",
    });
    expect(cluster.starts).toHaveLength(1);
  });
});

describe("an engine that loses data", () => {
  test.for(["wipe", "failover"])(
    "after a %s, workers run on and checkpoints and specs are back",
    async (fault) => {
      const cluster = useCluster(SHORT_LEASE);
      const [a, , c] = await cluster.addAll(names);
      const keys = range(20);
      await increment(a, "stopped");
      const failOver = cluster.backend.lagReplica();
      await a.sworm.stop("stopped");
      await Promise.all(keys.map((key) => increment(a, key)));
      if (fault === "wipe") cluster.backend.wipe();
      else failOver();
      expect(await increment(c, 0)).toBe(2);
      expect(cluster.starts).toHaveLength(keys.length + 1);

      cluster.backend.partition("b");
      const counts = await Promise.all(keys.map((key) => increment(c, key)));
      expect(counts).toEqual(keys.map((key) => (key === 0 ? 3 : 2)));
      expect(await c.sworm.registered()).toHaveLength(keys.length);
    },
  );

  test("a worker whose node goes with the data is restarted from the other nodes' replicas", async () => {
    const cluster = useCluster(SHORT_LEASE);
    const [a] = await cluster.addAll(names);
    const key = keyOn("b", names);
    await increment(a, key);
    await cluster.backend.settled();
    cluster.backend.partition("b");
    cluster.backend.wipe();
    await eventually(() => expect(cluster.starts).toHaveLength(2));
    expect(await increment(a, key)).toBe(2);
  });
});
