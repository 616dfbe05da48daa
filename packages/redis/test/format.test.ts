import { readFileSync } from "node:fs";
import { expect, onTestFinished } from "vitest";
import { eager, idle, server, started, test } from "./nodes.js";

// Written by a node of the first release, and never to be regenerated. Values and set members are in base64.
const fixture = JSON.parse(readFileSync(new URL("fixtures/format-1.json", import.meta.url), "utf8"));
const TOKEN = 1797869969101639;
const KEY = "rollcall:{default}";

/** A Redis that holds the fixture as if it had written it itself, and whose writer still has its lease. */
async function stored() {
  const redis = await server();
  for (const [key, fields] of Object.entries(fixture.hashes)) {
    for (const [field, value] of Object.entries(fields))
      await redis.command("HSET", key, field, Buffer.from(value, "base64"));
  }
  for (const [key, members] of Object.entries(fixture.sortedSets)) {
    for (const [score, member] of members) {
      await redis.command(
        "ZADD",
        key,
        key.endsWith("leases") ? Date.now() + 60_000 : score,
        Buffer.from(member, "base64"),
      );
    }
  }
  await redis.command(
    "HSET",
    `${KEY}:meta`,
    "runId",
    /run_id:(\w+)/.exec(await redis.command("INFO", "server"))[1],
  );
  return redis;
}

test("a node opens a namespace stored in format 1, and writes on from it", async () => {
  const { node, names, table } = await started(eager((await stored()).url));
  expect(node.members().map(({ name }) => name)).toEqual(["writer", node.name]);
  expect(names.peek(["room", "lobby"])).toMatchObject({
    owner: { node: "writer" },
    value: { topic: "tea" },
    token: TOKEN,
  });
  expect([...table].map(({ key }) => key)).toEqual(["values"]);
  expect(table.get("values").value).toEqual({
    text: "é\ud800",
    numbers: [1, -0, 1.5, -(2n ** 70n)],
    nothing: [null, undefined],
    date: new Date(86_400_000),
    map: new Map([["k", new Set([true])]]),
    bytes: Uint8Array.of(0, 255),
    error: Object.assign(new RangeError("too far"), { code: 7 }),
  });
  expect((await names.claim(["room", "lobby"], idle())).won).toBe(false);
  expect((await names.claim("new", idle())).claim.token).toBeGreaterThan(TOKEN);
});

test("the log of format 1 is read", async () => {
  const events = { frame() {}, entry() {}, disconnected() {}, connected() {}, problem() {} };
  const options = { namespace: "default", name: "reader", instance: "reader", lease: 20_000, events };
  const connection = await eager((await stored()).url).connect(options);
  onTestFinished(() => connection.close());
  const entries = await connection.coordination.readLog(TOKEN - 2);
  expect(entries.map(({ changes }) => changes.map(({ type }) => type))).toEqual([
    ["up"],
    ["put"],
    ["put", "put"],
    ["delete"],
  ]);
});
