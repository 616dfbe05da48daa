import { getEventListeners } from "node:events";
import { call, inspect, isAwaited, kill, newName, tryCall } from "@rollcall/process";
import { probe, settled } from "@rollcall/process/testing";
import { afterEach, expect, test } from "vitest";
import { codeOf, isCollected, killLeftovers, puppet, recordDeadLetters, virtualClock } from "./scene.js";

afterEach(killLeftovers);

test("a call gets the first reply, and leaves no timer and no listener", async () => {
  const clock = virtualClock();
  const server = probe();
  const { signal } = new AbortController();
  const calling = call(server.subject, { question: 1 }, { signal });
  const { replyTo, question } = await server.next();
  replyTo.send(question + 1);
  replyTo.send("second");
  expect(await calling).toBe(2);
  expect([clock.pending, getEventListeners(signal, "abort").length]).toEqual([0, 0]);
});

test("after a timeout of 5 s, the late reply goes nowhere and the next call gets its own", async () => {
  const clock = virtualClock();
  const letters = recordDeadLetters();
  const [self, server] = [await puppet(), probe()];
  const first = codeOf(self.call(server.subject, {}));
  const late = (await server.next()).replyTo;
  await clock.advance(4999);
  expect(isAwaited(late)).toBe(true);
  await clock.advance(1);
  expect([await first, isAwaited(late)]).toEqual(["TIMEOUT", false]);
  const second = self.call(server.subject, {});
  late.send("first answer");
  (await server.next()).replyTo.send("second answer");
  expect(await second).toBe("second answer");
  expect([inspect(self.pid).mailboxSize, letters, clock.pending]).toEqual([0, [], 0]);
});

test("a call fails at once when nobody is there, or when the callee exits", async () => {
  virtualClock();
  const server = probe();
  const pending = tryCall(server.subject, {});
  kill(server.owner);
  expect((await pending).error).toMatchObject({ code: "CALLEE_DOWN", reason: { kind: "killed" } });
  for (const to of [server.subject, server.owner, newName("nobody")])
    expect(await codeOf(call(to, {}))).toBe("NO_PROCESS");
});

test("a process that calls itself is refused at once, with the target named, through any address", async () => {
  const self = await puppet({ label: "narcissus" });
  const name = newName("mirror");
  name.register(self.inbox());
  await expect(self.call(name, {})).rejects.toThrow(/called itself through Name\("mirror"\)/);
  await expect(self.call(self.inbox(), {})).rejects.toThrow(/narcissus/);
  expect((await self.tryCall(self.pid, {})).error.code).toBe("CALLED_SELF");
  expect(inspect(self.pid).mailboxSize).toBe(0);
});

test("a call is given up when its caller exits", async () => {
  const [self, server] = [await puppet(), probe()];
  const calling = codeOf(self.call(server.subject, {}));
  kill(self.pid);
  expect([await calling, isAwaited((await server.next()).replyTo)]).toEqual(["EXITED", false]);
});

test("one signal aborts many calls, and an aborted one sends nothing", async () => {
  const server = probe();
  const controller = new AbortController();
  const ask = () => call(server.subject, {}, { signal: controller.signal }).catch((error) => error.cause);
  const calls = Array.from({ length: 50 }, ask);
  controller.abort("enough");
  expect(new Set(await Promise.all([...calls, ask()]))).toEqual(new Set(["enough"]));
  await settled();
  expect(server.messages).toHaveLength(50);
});

test("a request that was forwarded to a full mailbox can still be answered by its callee", async () => {
  const [server, full] = [probe(), await puppet({ mailbox: { limit: 1 } })];
  const calling = call(server.subject, {});
  const request = await server.next();
  full.pid.send("filler");
  full.pid.send(request);
  request.replyTo.send("answer");
  expect(await calling).toBe("answer");
});

test.each([
  [{ replyTo: undefined }, undefined],
  ["text", undefined],
  [null, undefined],
  [{}, { timeout: -1 }],
  [{}, { timeout: Number.NaN }],
  [{}, { timeout: "5" }],
  [{}, 100],
  [{}, { signal: {} }],
])("the request %j with the options %j is refused and not sent", async (request, options) => {
  const self = await puppet();
  expect(await codeOf(tryCall(self.pid, request, options))).toBe("INVALID_ARGUMENT");
  expect(inspect(self.pid).mailboxSize).toBe(0);
});

test("a settled call is held by neither side", async () => {
  const [self, server] = [await puppet(), await puppet()];
  const inbox = server.inbox();
  const reference = await (async () => {
    const calling = self.call(inbox, {}, { signal: self.signal });
    const { replyTo } = await server.receive(inbox);
    replyTo.send(1);
    await calling;
    return new WeakRef(replyTo);
  })();
  expect(await isCollected(reference)).toBe(true);
});

test("a name has one holder at a time, and a process one name", async () => {
  const [first, second] = [probe(), probe()];
  const name = newName("db");
  expect([
    name.register(first.subject),
    name.register(second.subject),
    newName("other").register(first.subject),
  ]).toEqual([true, false, false]);
  expect([name.unregister(), name.unregister(), name.register(second.subject)]).toEqual([true, false, true]);
  kill(first.owner);
  expect(name.whereis()).toBe(second.subject);
  name.send("hello");
  expect(await second.next()).toBe("hello");
});
