import { call, kill, run, sendAfter, setCrashReporter } from "@rollcall/process";
import { explore, probe, settled } from "@rollcall/process/testing";
import { createPlainRegistry, via } from "@rollcall/via";
import { expect, onTestFinished, test, vi } from "vitest";
import { slowRegistry } from "./registries.js";

test("a synchronous registry answers at once, and gets the value", () => {
  const registry = createPlainRegistry();
  const registerName = vi.spyOn(registry, "registerName");
  const { subject, owner } = probe();
  expect(via(registry, "a", 7).register(subject)).toBe(true);
  expect(registerName).toHaveBeenCalledWith("a", subject, 7);
  expect(via(registry, "a").whereis()).toBe(subject);
  kill(owner);
  expect(registry.whereisName("a")).toBeUndefined();
});

test("a hand-written process is reached by a timer through its name, and cannot call itself by it", async () => {
  const name = via(
    slowRegistry(() => 0.5),
    ["router", 1],
  );
  const heard = await run(async (self) => {
    const inbox = self.inbox();
    await name.register(inbox);
    await expect(self.call(name, {})).rejects.toThrow('called itself through via(["router", 1])');
    sendAfter(name, 1, "tick");
    return self.receive(inbox);
  });
  expect([heard, await name.whereis()]).toEqual(["tick", undefined]);
});

test("a name that was given up is not released again at the exit", () => {
  const registry = createPlainRegistry();
  const unregisterName = vi.spyOn(registry, "unregisterName");
  const { subject, owner } = probe();
  for (let n = 0; n < 3; n++) {
    via(registry, "a").register(subject);
    expect(via(registry, "a").unregister()).toBe(true);
  }
  kill(owner);
  expect(unregisterName).toHaveBeenCalledTimes(3);
});

test("order: whatever is not awaited on one key still happens in order, however the registry's answers race", () =>
  explore(async ({ random }) => {
    const registry = slowRegistry(random);
    const name = () => via(registry, { room: 1 });
    const [first, second] = [probe(), probe()];
    name().register(first.subject);
    for (let n = 0; n < 5; n++) name().send(n);
    name().unregister();
    name().send("lost");
    name().register(second.subject);
    for (let n = 5; n < 10; n++) name().send(n);
    await settled();
    expect([first.messages, second.messages]).toEqual([
      [0, 1, 2, 3, 4],
      [5, 6, 7, 8, 9],
    ]);
  }));

test("one step: the next registration queues behind the release, whenever the owner dies", () =>
  explore(async ({ random }) => {
    const registry = slowRegistry(random);
    const [first, second] = [probe(), probe()];
    via(registry, ["k"]).register(first.subject);
    for (let ticks = Math.floor(random() * 30); ticks > 0; ticks--) await null;
    kill(first.owner);
    expect(await via(registry, ["k"]).register(second.subject)).toBe(true);
    await settled();
    expect(await registry.whereisName(["k"])).toBe(second.subject);
  }));

test("a key that the registry is slow on delays no other", async () => {
  const inner = createPlainRegistry();
  const registry = {
    ...inner,
    whereisName: async (key) => (key === "slow" ? new Promise(() => {}) : inner.whereisName(key)),
  };
  const fast = probe();
  via(registry, "fast").register(fast.subject);
  via(registry, "slow").send(1);
  via(registry, "fast").send(2);
  expect(await fast.next()).toBe(2);
});

test("a registry that fails rejects calls, has lost sends and releases reported, and works again after", async () => {
  const reports = [];
  onTestFinished(setCrashReporter(({ error }) => reports.push(error)));
  const registry = slowRegistry(() => 0);
  const name = via(registry, "k");
  const holder = probe();
  await name.register(holder.subject);
  vi.spyOn(registry, "whereisName").mockRejectedValueOnce("send failed").mockRejectedValueOnce("call failed");
  vi.spyOn(registry, "unregisterName").mockRejectedValueOnce("release failed");
  name.send(1);
  await expect(call(name, {})).rejects.toBe("call failed");
  name.send(2);
  expect(await holder.next()).toBe(2);
  kill(holder.owner);
  expect(await name.whereis()).toBeUndefined();
  expect(reports).toEqual(["send failed", "release failed"]);
});

test("what is not a registry or not a subject is refused", () => {
  expect(() => via(new Map(), "a")).toThrow(/an object with registerName/);
  expect(() => via(createPlainRegistry(), "a").register({ send() {} })).toThrow(/to be a subject/);
});
