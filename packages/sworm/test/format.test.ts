import { readFileSync } from "node:fs";
import { actor, supervisor } from "@rollcall/actor";
import { createNode } from "@rollcall/cluster";
import { runtimeOf } from "@rollcall/cluster/runtime";
import { formatKey, type Key } from "@rollcall/keys";
import { redisBackend } from "@rollcall/redis";
import { createSworm, type WorkerContext } from "@rollcall/sworm";
import { requireProgram, startRedis } from "@rollcall/test-servers";
import { expect, onTestFinished, test } from "vitest";
import { eventually, increment, useCluster } from "./cluster.js";

// Every hash that a sworm left in Redis after an orderly stop, with its values in hexadecimal. Never regenerate it:
// it stands for the data of users who upgrade.
const fixture: Record<string, Record<string, string>> = JSON.parse(
  readFileSync(new URL("fixtures/format-1.json", import.meta.url), "utf8"),
);

test.skipIf(!requireProgram("redis-server"))(
  "a sworm that was stored in format version 1 starts again",
  async () => {
    const redis = await startRedis();
    onTestFinished(() => redis.stop());
    for (const [key, fields] of Object.entries(fixture)) {
      for (const [field, hex] of Object.entries(fields))
        await redis.command("HSET", key, field, Buffer.from(hex, "hex"));
    }
    const starts: Record<string, unknown> = {};
    const worker = (key: Key, { restored, restoredFrom }: WorkerContext, args: unknown) => {
      starts[formatKey(key)] = { args, restored, restoredFrom };
      return actor({ init: () => 0, handle: () => 0 });
    };
    const node = createNode({ backend: redisBackend(redis.url), namespace: "shop", lease: 2000 });
    const sworm = createSworm(node, "carts", { workers: { default: worker, cart: worker } });
    await using _tree = await supervisor({ children: [node, sworm] }).start();

    await eventually(() => expect(sworm.size).toBe(2));
    await sworm.register("idle");
    expect(starts).toEqual({
      [formatKey(["cart", 1])]: {
        args: { handsOff: true, limit: 10n },
        restored: { items: 3, seen: new Set(["tea"]) },
        restoredFrom: "handoff",
      },
      [formatKey({ user: "ada" })]: {
        args: { handsOff: false },
        restored: { items: 2, at: new Date(0) },
        restoredFrom: "checkpoint",
      },
      [formatKey("idle")]: { restored: { items: 1 }, restoredFrom: "checkpoint" },
    });
    expect(sworm.members(["region", "eu"])).toEqual([sworm.lookup(["cart", 1])]);
  },
);

test.for(["specs", "checkpoints"])(
  "a key whose %s a later release wrote is refused, and left as it is",
  async (name) => {
    const cluster = useCluster();
    const a = await cluster.add("a");
    const runtime = runtimeOf(a.node);
    const table = runtime.table(["sworm", "test", name]);
    const value = { v: 2, worker: "default" };
    await runtime.write([table.put("key", value, { owner: "durable" })]);
    await expect(a.sworm.lookupOrStart("key")).rejects.toMatchObject({ code: "NEWER_FORMAT" });
    expect(await increment(a, "other")).toBe(1);
    expect(cluster.startsOf("key")).toEqual([]);
    expect((await table.fetch("key"))?.value).toEqual(value);
    expect(cluster.reports).toMatchObject(name === "specs" ? [{ error: { code: "NEWER_FORMAT" } }] : []);
  },
);
