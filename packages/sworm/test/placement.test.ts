import type { Key } from "@rollcall/keys";
import { now } from "@rollcall/process";
import { createSworm, rendezvous } from "@rollcall/sworm";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { eventually, increment, range, SHORT_LEASE, status, useCluster } from "./cluster.js";

describe("rendezvous hashing", () => {
  test("a key's place does not depend on the nodes' order, and changes only to a node that joins", () => {
    const nodes = fc.uniqueArray(fc.string(), { minLength: 2, maxLength: 8 });
    fc.assert(
      fc.property(fc.oneof(fc.string(), fc.integer(), fc.array(fc.string())), nodes, (key, all) => {
        const [joined, ...before] = all;
        expect(rendezvous(key, all.toReversed())).toBe(rendezvous(key, all));
        expect([joined, rendezvous(key, before)]).toContain(rendezvous(key, all));
      }),
      { seed: 7 },
    );
  });

  test("similar keys spread evenly over similar names", () => {
    const nodes = range(5).map((n) => `node-${n}`);
    const places = range(20_000).map((n) => rendezvous(`user-${n}`, nodes));
    for (const node of nodes) {
      expect(Math.abs(places.filter((place) => place === node).length - 4000)).toBeLessThan(250);
    }
  });

  test("places never change from one release to the next", () => {
    const places = range(24).map((n) => rendezvous(n % 2 ? `key${n}` : ["key", n], ["a", "b", "c"]));
    expect(places.join("")).toMatchInlineSnapshot(`"cccaacabaaacbcbcccbbcccc"`);
  });
});

describe("placement", () => {
  test("a worker runs only on nodes that have it, and never on a client", async () => {
    const cluster = useCluster();
    const { worker } = cluster;
    await cluster.addWith("a", (node) => createSworm(node, "test", { workers: { old: worker } }));
    await cluster.addWith("b", (node) =>
      createSworm(node, "test", { workers: { old: worker, new: worker } }),
    );
    const { sworm } = await cluster.addWith("c", (node) =>
      createSworm(node, "test", { workers: { old: worker, new: worker }, host: false }),
    );
    const nodesOf = async (name: "old" | "new") => {
      const subjects = await Promise.all(range(20).map((n) => sworm.register([name, n], { worker: name })));
      return [...new Set(subjects.map(({ owner }) => owner.node))].sort();
    };
    expect(await nodesOf("old")).toEqual(["a", "b"]);
    expect(await nodesOf("new")).toEqual(["b"]);
  });

  test("a start with no host waits for one, and says so if none comes", async () => {
    const cluster = useCluster();
    const client = await cluster.add("client", { host: false });
    await expect(client.sworm.register("key", { timeout: 30 })).rejects.toMatchObject({ code: "NO_HOST" });
    const waiting = Promise.all([client.sworm.register("key"), status(client, "other")]);
    await cluster.add("a");
    expect((await waiting)[1].node).toBe("a");
  });

  test("the placement can be replaced, and a faulty answer is reported and does not strand the worker", async () => {
    const cluster = useCluster();
    const placement = (key: Key) => (key as string[])[0] as string;
    const [a] = await cluster.addAll(["a", "b", "c"], { placement });
    for (const n of range(5)) expect((await status(a, ["c", n])).node).toBe("c");
    expect(cluster.reports).toEqual([]);
    expect(await increment(a, ["nowhere"])).toBe(1);
    expect(cluster.reports[0]?.error).toMatchObject({ code: "INVALID_ARGUMENT" });
  });

  test("a worker is restarted even if each node thinks that it belongs on another", async () => {
    const cluster = useCluster(SHORT_LEASE);
    const first = await cluster.add("first", { rebalance: false });
    await increment(first, "key");
    const a = await cluster.add("a", { placement: () => "b" });
    await cluster.add("b", { placement: () => "a" });
    await first.stop();
    expect(await increment(a, "key")).toBe(2);
    expect(cluster.starts).toHaveLength(2);
  });
});

describe("rebalancing", () => {
  const keys = range(45);
  const moving = keys.filter((key) => rendezvous(key, ["a", "b"]) === "b");

  test("when a node joins, only the workers whose place changed move, with their state and no faster than the rate", async () => {
    const cluster = useCluster();
    const a = await cluster.add("a", { rebalance: { rate: 40 } });
    for (const key of keys) a.sworm.ref(key).send({ type: "note", item: key });
    await Promise.all(keys.map((key) => status(a, key)));
    const joined = now();
    const early: number[] = [];
    cluster.hooks.init = () => {
      const moved = cluster.starts.length - keys.length;
      if (moved > 1 + ((now() - joined) * 40) / 1000) early.push(moved);
    };
    await cluster.add("b");
    await eventually(() => expect(cluster.starts).toHaveLength(keys.length + moving.length));
    for (const key of keys) {
      expect(await status(a, key)).toMatchObject({ node: moving.includes(key) ? "b" : "a", log: [key] });
    }
    expect(cluster.starts).toHaveLength(keys.length + moving.length);
    expect(early).toEqual([]);
  });

  test("turned off, it moves nothing, and new workers still use the new node", async () => {
    const cluster = useCluster();
    const a = await cluster.add("a", { rebalance: false });
    const [late, ...earlier] = moving as [number, ...number[]];
    await Promise.all(earlier.map((key) => status(a, key)));
    await cluster.addAll(["b"]);
    expect((await status(a, late)).node).toBe("b");
    await cluster.backend.settled();
    for (const key of earlier) expect((await status(a, key)).node).toBe("a");
  });
});
