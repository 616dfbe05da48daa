import { actor, stop, supervisor, task } from "@rollcall/actor";
import { call, exited, isAlive, kill, newName, onExit, spawn } from "@rollcall/process";
import { settled, useVirtualClock, watchForLeaks } from "@rollcall/process/testing";
import { createRegistry } from "@rollcall/reki";
import { expect, onTestFinished, test } from "vitest";
import { crashReports, gate, lister, type Message, started } from "./fixtures.js";

test("a hundred concurrent starts of one key run init once", async () => {
  let inits = 0;
  const { registry } = await started({ init: () => inits++ });
  const workers = await Promise.all(Array.from({ length: 100 }, () => registry.lookupOrStart(["room", 1])));
  expect([inits, new Set(workers).size, registry.size]).toEqual([1, 1, 1]);
  expect(registry.lookup(["room", 1])).toBe(workers[0]);
  expect(registry.lookup(["room", "1"])).toBeUndefined();
});

test("while init is held open nothing is handed out or handled, and no other key waits", async () => {
  const { open, opened } = gate();
  const inits: unknown[] = [];
  const { registry } = await started({ init: (key) => inits.push(key) && key === "slow" && opened });
  let answered = 0;
  const calls = Array.from({ length: 10 }, async (_, n) => {
    await call(n % 2 ? registry.ref("slow") : await registry.lookupOrStart("slow"), { type: "read" });
    answered++;
  });
  await registry.lookupOrStart("quick");
  await settled();
  expect([answered, registry.lookup("slow"), registry.size]).toEqual([0, undefined, 1]);
  open();
  await Promise.all(calls);
  expect(inits).toEqual(["slow", "quick"]);
});

test("whoever hears of an exit and asks again gets a new worker, which no late clean-up removes", async () => {
  const { registry } = await started();
  const first = await registry.lookupOrStart("a");
  const again = new Promise((resolve) => onExit(first.owner, () => resolve(registry.lookupOrStart("a"))));
  kill(first.owner);
  const second = await again;
  await settled();
  expect(second).not.toBe(first);
  expect(registry.lookup("a")).toBe(second);
});

test("lookup, size, iteration and reduce agree at once that a killed worker has gone", async () => {
  const { registry, pid } = await started();
  const [a, b] = await Promise.all([registry.lookupOrStart("a"), registry.lookupOrStart("b")]);
  kill(a.owner);
  expect([registry.lookup("a"), registry.whereisName("a"), registry.size]).toEqual([undefined, undefined, 1]);
  expect([...registry]).toEqual([["b", b]]);
  expect(registry.reduce((keys, [key]) => `${keys}${key}`, "")).toBe("b");
  await settled();
  expect(isAlive(pid)).toBe(true);
});

test("concurrent callers share a failure, which leaves nothing behind", async () => {
  let inits = 0;
  const init = () => {
    if (inits++ === 0) throw new Error("no database");
  };
  const { registry } = await started({ init }, { limit: 1 });
  const noLeaks = watchForLeaks();
  const outcomes = await Promise.allSettled([
    registry.lookupOrStart("a"),
    registry.lookupOrStart("a", { timeout: 10_000 }),
    call(registry.ref("a"), { type: "read" }),
  ]);
  const reason = { code: "INIT_FAILED", message: expect.stringMatching(/"a".*no database/) };
  expect(outcomes).toMatchObject([{ reason }, { reason }, { reason }]);
  await noLeaks();
  await registry.lookupOrStart("a");
  expect(inits).toBe(2);
});

test("a failed start that no caller hears of is reported once", async () => {
  const reports = crashReports();
  const { registry } = await started({ init: () => Promise.reject(new Error("no database")) });
  registry.ref("a").send({ type: "add", value: 1 });
  registry.ref("a").send({ type: "add", value: 2 });
  await settled();
  expect(reports).toMatchObject([{ message: 'Could not start "a".', error: { code: "INIT_FAILED" } }]);
});

test("one caller's timeout or abort cancels neither the start nor the others", async () => {
  const { open, opened } = gate();
  const { registry } = await started({ init: () => opened });
  const controller = new AbortController();
  const aborted = registry.lookupOrStart("a", { signal: controller.signal });
  controller.abort();
  await expect(aborted).rejects.toMatchObject({ code: "ABORTED" });
  const patient = registry.lookupOrStart("a");
  await expect(registry.lookupOrStart("a", { timeout: 0 })).rejects.toMatchObject({ code: "TIMEOUT" });
  open();
  expect(await patient).toBe(registry.lookup("a"));
});

test("an init that asks for its own key fails by the init timeout, naming the key", async () => {
  const clock = useVirtualClock();
  onTestFinished(clock.restore);
  const reports = crashReports();
  const { registry } = await started({ init: (key) => registry.lookupOrStart(key as string) });
  const outcome = registry.lookupOrStart(["room", "lobby"]).catch((error) => error);
  await clock.advance(5000);
  expect(await outcome).toMatchObject({ code: "INIT_TIMEOUT", message: expect.stringContaining("lobby") });
  expect(reports).toEqual([]);
});

test("a worker that calls its own ref is refused at once", async () => {
  const registry = createRegistry({
    worker: (key: string) =>
      actor({
        init: () => {},
        async handle(_, { replyTo }: { replyTo: { send(error: unknown): void } }, { self }) {
          await self.call(registry.ref(key), {}).catch((error) => replyTo.send(error));
        },
      }),
  });
  await using _ = await registry.start();
  expect(await call(registry.ref("me"), {})).toMatchObject({
    code: "CALLED_SELF",
    message: expect.stringContaining('ref("me")'),
  });
});

test("a worker can be given for one call", async () => {
  await using registry = createRegistry<string, Message>();
  await registry.start();
  await expect(registry.lookupOrStart("a")).rejects.toMatchObject({ code: "NO_WORKER" });
  await expect(call(registry.ref("a"), { type: "read" })).rejects.toMatchObject({ code: "NO_WORKER" });
  const worker = await registry.lookupOrStart("a", { worker: lister() });
  expect(await registry.lookupOrStart("a")).toBe(worker);
});

test("workers can be supervisors, whose children stop with their key", async () => {
  await using registry = createRegistry({
    worker: (key: string) => supervisor({ children: [lister()(key)] }),
  });
  await registry.start();
  const [child] = (await registry.lookupOrStart("a")).children();
  expect(await registry.stop("a")).toBe(true);
  expect(isAlive(child.pid)).toBe(false);
});

test("a successor finds its predecessor's name free", async () => {
  const name = newName<never>("only");
  await using registry = createRegistry({ worker: (_: string) => actor({ name, init() {}, handle() {} }) });
  await registry.start();
  await registry.lookupOrStart("a");
  void registry.stop("a");
  expect(await registry.lookupOrStart("a")).toBe(name.whereis());
});

test("an actor that is gone as soon as it has started is not handed out", async () => {
  const { registry } = await started({ init: (_, context) => context.stop() });
  await expect(registry.lookupOrStart("a")).rejects.toMatchObject({ code: "NO_PROCESS" });
  expect(registry.size).toBe(0);
});

test("a Startable that does not link, and a task, still end with the registry", async () => {
  const registry = createRegistry({ worker: (_: string) => task((self) => self.sleep(Infinity)) });
  const running = await registry.start();
  const worker = () => ({ start: async () => spawn((self) => self.sleep(Infinity)) });
  const pids = await Promise.all([registry.lookupOrStart("a"), registry.lookupOrStart("b", { worker })]);
  await stop(running);
  expect(await Promise.all(pids.map(exited))).toEqual([{ kind: "shutdown" }, { kind: "shutdown" }]);
});

test.each([
  ["throws", () => JSON.parse("{"), "INIT_FAILED"],
  ["gives no recipe", () => 7, "INVALID_ARGUMENT"],
  ["starts nothing", () => ({ start: async () => 7 }), "INVALID_ARGUMENT"],
])("a worker function that %s fails its start alone", async (_, worker, code) => {
  const { registry } = await started({}, { limit: 1 });
  await expect(registry.lookupOrStart("a", { worker })).rejects.toMatchObject({ code });
  expect(await registry.lookupOrStart("a")).toBe(registry.lookup("a"));
});

test("changing a key afterwards changes nothing", async () => {
  const { registry } = await started();
  const key = ["room", 1];
  const [starting, ref] = [registry.lookupOrStart(key), registry.ref(key)];
  key[1] = 2;
  expect(await starting).toBe(ref.whereis());
  expect([...registry].map(([stored]) => stored)).toEqual([["room", 1]]);
});

test("bad keys and options are refused", async () => {
  const { registry } = await started();
  const invalidKey = expect.objectContaining({ code: "INVALID_KEY" });
  const invalid = expect.objectContaining({ code: "INVALID_ARGUMENT" });
  expect(() => registry.lookup(Number.NaN)).toThrow(invalidKey);
  expect(() => registry.ref([undefined])).toThrow(invalidKey);
  await expect(registry.lookupOrStart(new Date())).rejects.toEqual(invalidKey);
  await expect(registry.stop(undefined)).rejects.toEqual(invalidKey);
  await expect(registry.lookupOrStart("a", { timeout: -1 })).rejects.toEqual(invalid);
  for (const options of [null, { limit: 1.5 }, { queue: -1 }, { idleTimeout: Number.NaN }, { worker: 1 }]) {
    expect(() => createRegistry(options)).toThrow(invalid);
  }
});
