import { call, kill } from "@rollcall/process";
import { settled } from "@rollcall/process/testing";
import { expect, test } from "vitest";
import { gate, started } from "./fixtures.js";

const limitReached = { code: "LIMIT_REACHED" };

test("the limit is exact under concurrent starts", async () => {
  const { registry } = await started({ init: async () => {} }, { limit: 3 });
  const outcomes = await Promise.allSettled(
    Array.from({ length: 50 }, (_, n) => registry.lookupOrStart(n % 25)),
  );
  expect(outcomes.filter(({ status }) => status === "fulfilled")).toHaveLength(6);
  expect(outcomes[3]).toMatchObject({ reason: limitReached });
  await expect(call(registry.ref(7), { type: "read" })).rejects.toMatchObject(limitReached);
  kill(registry.lookup(0).owner);
  await registry.lookupOrStart(7);
  expect(registry.size).toBe(3);
});

test("an actor keeps its place until it has exited", async () => {
  const { open, opened } = gate();
  const { registry } = await started({ terminate: () => opened }, { limit: 1 });
  await registry.lookupOrStart("a");
  const stopped = registry.stop("a");
  await expect(registry.lookupOrStart("b")).rejects.toMatchObject(limitReached);
  open();
  await stopped;
  await registry.lookupOrStart("b");
});

test("keys wait in a bounded queue, and start in their order of arrival", async () => {
  const inits: unknown[] = [];
  const { registry } = await started({ init: (key) => inits.push(key) }, { limit: 1, queue: 2 });
  await registry.lookupOrStart("a");
  registry.ref("b").send({ type: "add", value: 1 });
  const [c, b] = [registry.lookupOrStart("c"), registry.lookupOrStart("b")];
  await expect(registry.lookupOrStart("d")).rejects.toMatchObject(limitReached);
  expect(await registry.stop("c")).toBe(false);
  await registry.stop("a");
  expect(await call(await b, { type: "read" })).toEqual([1]);
  expect(inits).toEqual(["a", "b"]);
  await registry.stop("b");
  await c;
  expect(inits).toEqual(["a", "b", "c"]);
});

test("a key leaves the queue when its last caller gives up", async () => {
  const inits: unknown[] = [];
  const { registry } = await started({ init: (key) => inits.push(key) }, { limit: 1, queue: 2 });
  await registry.lookupOrStart("a");
  const patient = registry.lookupOrStart("kept");
  const impatient = await Promise.allSettled([
    registry.lookupOrStart("kept", { timeout: 0 }),
    registry.lookupOrStart("dropped", { timeout: 0 }),
    call(registry.ref("dropped"), { type: "read" }, { timeout: 0 }),
  ]);
  expect(impatient).toMatchObject(Array(3).fill({ reason: { code: "TIMEOUT" } }));
  const last = registry.lookupOrStart("last");
  await registry.stop("a");
  await patient;
  await registry.stop("kept");
  await last;
  await settled();
  expect(inits).toEqual(["a", "kept", "last"]);
});

test("a long queue of failing starts drains without recursion", async () => {
  const { registry } = await started({}, { limit: 1, queue: Infinity });
  const worker = () => ({ start: () => Promise.reject("no") });
  const starts = Array.from({ length: 20_000 }, (_, n) => registry.lookupOrStart(n, { worker }));
  expect((await Promise.allSettled(starts)).every(({ status }) => status === "rejected")).toBe(true);
});
