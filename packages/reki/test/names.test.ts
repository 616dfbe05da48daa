import { actor, stop } from "@rollcall/actor";
import { call, exited, isAlive, sendAfter } from "@rollcall/process";
import { probe } from "@rollcall/process/testing";
import { createRegistry } from "@rollcall/reki";
import { via } from "@rollcall/via";
import { nameRegistryContract } from "@rollcall/via/testing";
import { describe, expect, test } from "vitest";
import { gate, started } from "./fixtures.js";

describe("as a NameRegistry", () => {
  const cases = nameRegistryContract({
    key: (index) => ["name", index],
    async create() {
      const registry = createRegistry();
      const running = await registry.start();
      return { registry, dispose: () => stop(running) };
    },
  });
  for (const { title, run } of cases) test(title, run);
});

test.each([
  ["ref", (registry) => registry.ref(["a"])],
  ["via", (registry) => via(registry, ["a"])],
  ["via with a value", (registry) => via(registry, ["a"], 7)],
])("send, call, monitor and stop through %s reach the same process", async (_, nameIn) => {
  const { registry } = await started();
  const worker = await registry.lookupOrStart(["a"]);
  const name = nameIn(registry);
  name.send({ type: "add", value: 1 });
  expect(await call(name, { type: "read" })).toEqual([1]);
  const down = exited((await name.whereis()).owner);
  await stop(name);
  expect([await down, isAlive(worker.owner)]).toEqual([{ kind: "normal" }, false]);
});

test("a ref starts its actor for a message or a timer, and for nothing else", async () => {
  const { open, opened } = gate();
  const { registry } = await started({ init: open });
  expect(registry.ref("a").whereis()).toBeUndefined();
  await stop(registry.ref("a"));
  await expect(call(via(registry, "a"), { type: "read" })).rejects.toMatchObject({ code: "NO_PROCESS" });
  sendAfter(registry.ref("a"), 0, { type: "add", value: 1 });
  await opened;
  expect(await call(registry.ref("a"), { type: "read" })).toEqual([1]);
});

test("refs and via names of one key share one order while its actor starts", async () => {
  const { registry } = await started({ init: async () => {} });
  registry.ref("a").send({ type: "add", value: 1 });
  via(registry, "a").send({ type: "add", value: 2 });
  const read = call(via(registry, "a"), { type: "read" });
  registry.ref("a").send({ type: "add", value: 3 });
  expect(await read).toEqual([1, 2]);
});

test("a worker may take its own key as its name", async () => {
  await using registry = createRegistry({
    worker: (key: string) => actor({ name: via(registry, key), init() {}, handle() {} }),
  });
  await registry.start();
  expect(await registry.lookupOrStart("a")).toBe(registry.whereisName("a"));
});

test("of a hundred actors that claim one key, one lives and the others learn which", async () => {
  const { registry } = await started();
  const recipe = actor({ name: via(registry, "a"), init() {}, handle() {} });
  const [won, ...lost] = await Promise.allSettled(Array.from({ length: 100 }, () => recipe.start()));
  const owner = await registry.lookupOrStart("a");
  expect(won.value).toBe(owner);
  expect(lost.filter(({ reason }) => reason.code === "NAME_TAKEN" && reason.owner === owner)).toHaveLength(
    99,
  );
  expect(await registry.stop("a")).toBe(true);
});

test("a registered process counts against the limit, and outlives the registry", async () => {
  const { registry, pid } = await started({}, { limit: 1 });
  const outsider = probe();
  expect(registry.registerName("a", outsider.subject)).toBe(true);
  expect(() => registry.registerName("b", outsider.subject)).toThrow(/limit of 1/);
  await stop(pid);
  expect([registry.lookup("a"), isAlive(outsider.owner)]).toEqual([undefined, true]);
});
