import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { call, kill, newName, run, sendAfter, spawn, tryCall } from "@rollcall/process";
import { probe, settled } from "@rollcall/process/testing";
import { afterEach, expect, test, vi } from "vitest";
import { codeOf, killLeftovers, puppet, virtualClock } from "./scene.js";

afterEach(() => {
  killLeftovers();
  vi.useRealTimers();
});

const DAY = 86_400_000;

test("a timer fires on time, and cancel gives what was left", async () => {
  const clock = virtualClock();
  const { subject, messages } = probe();
  const [fires, cancelled] = [sendAfter(subject, 100, "fired"), sendAfter(subject, 100, "cancelled")];
  await clock.advance(99);
  expect([cancelled.cancel(), cancelled.cancel(), messages]).toEqual([1, undefined, []]);
  await clock.advance(1);
  expect([fires.cancel(), messages]).toEqual([undefined, ["fired"]]);
});

test("a timer follows a name to its new holder, and goes with a subject's owner", async () => {
  const clock = virtualClock();
  const [first, second] = [probe(), probe()];
  const name = newName("n");
  name.register(first.subject);
  sendAfter(name, 10, "by name");
  sendAfter(first.subject, 10, "by subject");
  kill(first.owner);
  expect(clock.pending).toBe(1);
  name.register(second.subject);
  await clock.advance(10);
  expect(second.messages).toEqual(["by name"]);
});

test("on the real clock, timers fire in order around those that were cancelled or lie a year away", async () => {
  const listener = probe();
  const far = sendAfter(listener.subject, 365 * DAY, "far");
  const timers = Array.from({ length: 60 }, (_, n) => sendAfter(listener.subject, Math.floor(n / 10) * 3, n));
  for (let n = 0; n < 60; n += 2) timers[(n * 7) % 60].cancel();
  for (let n = 1; n < 60; n += 2) expect(await listener.next()).toBe(n);
  expect(far.cancel()).toBeGreaterThan(364 * DAY);
});

test("fake timers drive sleeps, timeouts beyond 2^31 ms and Infinity", async () => {
  vi.useFakeTimers();
  const self = await puppet();
  const log = [];
  self.sleep(50).then(() => log.push("slept"));
  for (const timeout of [30 * DAY, Infinity])
    codeOf(call(self.pid, {}, { timeout })).then((code) => log.push(code));
  await vi.advanceTimersByTimeAsync(30 * DAY - 1);
  expect(log).toEqual(["slept"]);
  await vi.advanceTimersByTimeAsync(1);
  expect([log, vi.getTimerCount()]).toEqual([["slept", "TIMEOUT"], 0]);
});

test("a negative or NaN time is refused", async () => {
  const self = await puppet();
  for (const ms of [-1, Number.NaN, undefined]) {
    expect(await codeOf(self.sleep(ms))).toBe("INVALID_ARGUMENT");
    expect(() => sendAfter(self.pid, ms, 1)).toThrow(/from 0 to Infinity/);
  }
});

function echo() {
  const name = newName("echo");
  spawn(async (self) => {
    const inbox = self.inbox();
    name.register(inbox);
    for (;;) (await self.receive(inbox)).replyTo.send();
  });
  return name;
}

test.each([
  ["real", () => {}],
  ["fake", () => vi.useFakeTimers()],
])("with %s timers, an endless loop of calls lets the event loop turn", async (_, install) => {
  const later = setTimeout;
  install();
  const name = echo();
  await settled();
  let ticks = 0;
  const tick = () => ++ticks < 3 && later(tick, 1);
  later(tick, 1);
  for (let calls = 0; ticks < 3 && calls < 5_000_000; calls++) await call(name, {});
  expect(ticks).toBe(3);
});

test.each([
  ["a name with no holder", () => tryCall(newName("nobody"), {})],
  ["a full mailbox", (self) => tryCall(self.pid, {})],
  ["an aborted receive", (self) => self.tryReceive(self.inbox(), { signal: AbortSignal.abort() })],
])("a loop that retries %s lets the event loop turn", async (_, attempt) => {
  const self = await puppet({ mailbox: { limit: 1 } });
  self.pid.send("filler");
  let turned = false;
  setTimeout(() => {
    turned = true;
  }, 1);
  for (let tries = 0; !turned && tries < 100_000; tries++) await attempt(self);
  expect(turned).toBe(true);
});

test("a process that feeds itself for ever starves neither its neighbours nor timers", async () => {
  spawn(async (self) => {
    const inbox = self.inbox();
    for (;;) {
      inbox.send(1);
      await self.receive(inbox);
    }
  });
  expect(await run((self) => self.sleep(5).then(() => "woke"))).toBe("woke");
});

test("Node waits for sleeps, timers and timeouts, but not for idle processes or settled calls", () => {
  const program = `
    import { call, run, sendAfter, spawn } from "@rollcall/process";
    import { watchIdle } from "@rollcall/process/runtime";
    import { probe } from "@rollcall/process/testing";
    const server = probe();
    watchIdle(spawn((self) => self.receive(self.inbox())), 600_000, () => {});
    const calling = call(server.subject, {}, { timeout: 600_000 });
    (await server.next()).replyTo.send("answered");
    console.log(await calling);
    await run((self) => self.sleep(20));
    console.log(await run((self) => { const inbox = self.inbox(); sendAfter(inbox, 20, "timer"); return self.receive(inbox); }));
    console.log(await call(server.subject, {}, { timeout: 20 }).catch((error) => error.code));
  `;
  const { stdout, stderr, status } = spawnSync(
    process.execPath,
    ["--import", "tsx", "--input-type=module", "-e", program],
    {
      cwd: fileURLToPath(new URL("../../..", import.meta.url)),
      encoding: "utf8",
      timeout: 25_000,
    },
  );
  expect({ stdout, stderr, status }).toEqual({ stdout: "answered\ntimer\nTIMEOUT\n", stderr: "", status: 0 });
});
