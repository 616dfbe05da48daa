import { call, exited, isAlive } from "@rollcall/process";
import { via } from "@rollcall/via";
import { expect, test } from "vitest";
import { echo, idle, site, trio, until } from "./cluster.js";

const lease = 1500;
type Site = ReturnType<typeof site>;
const specs = ({ runtime }: Site) => runtime.table<string>("specs");
const save = (at: Site, key: string, value: string) =>
  at.runtime.write([specs(at).put(key, value, { owner: "durable" })]);
const state = (name: string) => (at: Site) =>
  at.events.some((event) => event.type === "engine" && event.state === name);
const contents = (at: Site) => Object.fromEntries([...specs(at)].map(({ key, value }) => [key, value]));

test("after a wipe, owners keep their names and tokens, nobody is seen to go, and calls carry on", async () => {
  const { a, b, backend } = await trio({ lease });
  const owner = await echo({ name: via(a.names, "kept") }).start();
  const { token } = a.names.peek("kept");
  await save(a, "spec", "v1");
  await backend.settled();
  backend.wipe();
  const rival = b.names.claim("kept", idle());
  await until(() => state("recovering")(b));
  expect(await call(via(b.names, "kept"), { type: "echo", value: 1 })).toBe(1);
  expect(await rival).toMatchObject({ won: false, claim: { token } });
  expect(state("recovered")(b)).toBe(true);
  expect(isAlive(owner.owner)).toBe(true);
  expect(b.events.filter(({ type }) => type === "down")).toEqual([]);
  expect((await b.names.claim("new", idle())).claim.token).toBeGreaterThan(token);
  const newcomer = site({ backend, lease });
  await newcomer.node.start();
  expect(contents(newcomer)).toEqual({ spec: "v1" });
});

test("after a wipe, a cut-off owner is fenced before its name can be taken", async () => {
  const { a, b, backend } = await trio({ lease });
  const owner = await echo({ name: via(a.names, "held") }).start();
  backend.stall("a");
  backend.wipe();
  expect((await b.names.claim("held", idle())).won).toBe(true);
  expect(isAlive(owner.owner)).toBe(false);
});

test("a failover to a lagging replica neither loses later writes nor revives what was deleted", async () => {
  const { a, b, c, backend } = await trio({ lease });
  const [former, present] = [idle(), idle()];
  await Promise.all([save(a, "changed", "old"), save(a, "deleted", "old"), a.names.claim("moved", former)]);
  const failOver = backend.lagReplica();
  await backend.settled();
  const heal = backend.partition("c");
  await Promise.all([
    save(a, "changed", "new"),
    save(a, "added", "new"),
    a.runtime.write([specs(a).delete("deleted")]),
  ]);
  await a.names.unregisterName("moved", former);
  await b.names.claim("moved", present);
  failOver();
  heal();
  await c.runtime.sync();
  expect(contents(c)).toEqual({ changed: "new", added: "new" });
  expect((await a.names.whereis("moved"))?.owner.node).toBe("b");
});

test("when two owners re-assert one name, the higher token wins and the other exits", async () => {
  const { a, b, backend } = await trio({ lease });
  const [stale, fresh] = [idle(), idle()];
  await a.names.claim("seat", stale);
  const heal = backend.partition("a");
  await b.runtime.write([b.runtime.table(["names", "global"]).put("seat", undefined, { owner: fresh })]);
  backend.wipe();
  heal();
  expect(await exited(stale)).toEqual({ kind: "noconnection" });
  expect(await b.names.whereis("seat")).toBe(fresh);
});

test("durable entries survive an engine that was away for longer than the lease and came back empty", async () => {
  const { a, b, c, backend } = await trio({ lease });
  await save(a, "spec", "v1");
  const heals = ["a", "b", "c"].map((name) => backend.partition(name));
  await until(() => [a, b, c].every(({ node }) => node.status === "fenced"));
  backend.wipe();
  for (const heal of heals) heal();
  await b.node.ready();
  expect(contents(b)).toEqual({ spec: "v1" });
});

test("a write whose answer was lost with the engine's data has an unknown outcome, and is not repeated", async () => {
  const { a, b, backend } = await trio({ lease });
  await save(a, "text", "");
  const undo = backend.delay("a", { requests: 300 });
  const pending = specs(a)
    .update("text", (text) => `${text}x`)
    .catch((error) => error);
  await until(() => specs(b).get("text")?.value === "x");
  undo();
  backend.wipe();
  backend.partition("a")();
  expect(await pending).toMatchObject({ code: "OUTCOME_UNKNOWN" });
  expect((await specs(a).fetch("text"))?.value).toBe("x");
});

test("a second wipe during a recovery loses nothing", async () => {
  const { a, b, backend } = await trio({ lease });
  const owner = idle();
  await Promise.all([save(a, "spec", "v1"), a.names.claim("kept", owner)]);
  backend.wipe();
  await until(() => state("recovering")(a));
  backend.wipe();
  expect(await b.names.whereis("kept")).toBeDefined();
  expect(contents(b)).toEqual({ spec: "v1" });
  expect(isAlive(owner)).toBe(true);
});

test("a claim whose answer was lost with the engine's data is made again", async () => {
  const { a, b, backend } = await trio({ lease });
  const undo = backend.delay("a", { requests: 300 });
  const owner = idle();
  const pending = a.names.claim("seat", owner);
  await until(() => b.names.peek("seat"));
  undo();
  backend.wipe();
  backend.partition("a")();
  expect(await pending).toMatchObject({ won: true, claim: { owner } });
  expect((await b.names.whereis("seat")).owner.node).toBe("a");
});
