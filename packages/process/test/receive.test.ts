import { call, exited, inspect, isAlive, kill, selector, spawn } from "@rollcall/process";
import { settled } from "@rollcall/process/testing";
import { afterEach, expect, test, vi } from "vitest";
import {
  codeOf,
  isCollected,
  killLeftovers,
  puppet,
  recordCrashes,
  recordDeadLetters,
  virtualClock,
} from "./scene.js";

afterEach(killLeftovers);

const atOnce = { timeout: 0 };
const isNumber = (message) => typeof message === "number";

async function drain(self, from) {
  const taken = [];
  for (let next = await self.tryReceive(from, atOnce); next.ok; next = await self.tryReceive(from, atOnce))
    taken.push(next.value);
  return taken;
}

test("one inbox is received from while another's messages stay", async () => {
  const self = await puppet();
  const [a, b] = [self.inbox(), self.inbox()];
  a.send(1);
  b.send(undefined);
  a.send(2);
  expect(await self.receive(b, atOnce)).toBeUndefined();
  expect([a.size, b.size]).toEqual([2, 0]);
});

test("receives that wait side by side are served in turn", async () => {
  const self = await puppet();
  const [a, b] = [self.inbox(), self.inbox()];
  const all = Promise.all([self.receive(a), self.receive(b), self.receive(a)]);
  b.send("b");
  a.send(1);
  a.send(2);
  expect(await all).toEqual([1, "b", 2]);
});

test("a receive that timed out or was aborted takes no later message", async () => {
  const clock = virtualClock();
  const self = await puppet();
  const inbox = self.inbox();
  const controller = new AbortController();
  const codes = [{ timeout: 10 }, { timeout: 99, signal: controller.signal }].map((options) =>
    codeOf(self.receive(inbox, options)),
  );
  await clock.advance(10);
  controller.abort();
  inbox.send("kept");
  expect(await Promise.all(codes)).toEqual(["TIMEOUT", "ABORTED"]);
  expect(await self.tryReceive(inbox)).toEqual({ ok: true, value: "kept" });
  expect(clock.pending).toBe(0);
});

test("only an inbox or selector of one's own can be received from", async () => {
  const [self, other] = [await puppet(), await puppet()];
  for (const from of [other.inbox(), selector().select(other.inbox()), self.pid, undefined]) {
    expect(await codeOf(self.tryReceive(from))).toBe("INVALID_ARGUMENT");
  }
  expect(() => selector().select(self.inbox()).select(other.inbox())).toThrow(/owned by/);
});

test("map changes every rule, merge prefers the second, and neither changes its input", async () => {
  const self = await puppet();
  const [a, b] = [self.inbox(), self.inbox()];
  const first = selector().select(a).select(b).selectWhen(isNumber);
  const merged = first.map((n) => -n).merge(selector().select(b, (n) => n * 10));
  const send = () => [a, b, self.pid].map((to, index) => to.send(index + 1));
  send();
  expect(await drain(self, merged)).toEqual([-1, 20, -3]);
  send();
  expect(await drain(self, first)).toEqual([1, 2, 3]);
});

test("one monitor can be selected, ahead of the rule for all, and dropped again", async () => {
  const [self, other] = [await puppet(), await puppet()];
  const [, second, third] = [1, 2, 3].map(() => self.monitor(other.pid));
  kill(other.pid);
  const some = selector()
    .selectMonitor(second, () => "second")
    .selectMonitor(third, () => "third");
  expect(await drain(self, some.deselectMonitor(third))).toEqual(["second"]);
  expect(
    await drain(
      self,
      some.selectMonitors(() => "any"),
    ),
  ).toEqual(["any", "third"]);
});

test("a guard sees only untyped messages, and each of a backlog once while it waits", async () => {
  const self = await puppet();
  const guard = vi.fn(isNumber);
  self.inbox().send(1);
  const receiving = self.receive(selector().selectWhen(guard));
  for (let n = 0; n < 200; n++) {
    self.pid.send("text");
    await settled();
  }
  self.pid.send(2);
  expect(await receiving).toBe(2);
  expect(guard.mock.calls.length).toBeLessThan(210);
});

test("a mapping that throws crashes its own process, not the sender", async () => {
  const crashes = recordCrashes();
  const pid = spawn((self) => self.receive(selector().selectOther(() => JSON.parse("{"))));
  await settled();
  pid.send("anything");
  expect((await exited(pid)).cause).toBeInstanceOf(SyntaxError);
  expect(crashes).toHaveLength(1);
});

test("after 100,000 inboxes are selected and deselected, a selector is as small as it began", async () => {
  const self = await puppet();
  const kept = self.inbox();
  let current = selector().select(kept);
  const reference = (() => {
    const inboxes = Array.from({ length: 100_000 }, () => self.inbox());
    for (const inbox of inboxes) current = current.select(inbox);
    expect(current.size).toBe(100_001);
    for (const inbox of inboxes) current = current.deselect(inbox);
    return new WeakRef(inboxes[500]);
  })();
  expect([current.size, await isCollected(reference)]).toEqual([1, true]);
  kept.send("still selected");
  expect(await self.receive(current)).toBe("still selected");
});

test("flush empties the mailbox and rejects the calls in it", async () => {
  const letters = recordDeadLetters();
  const self = await puppet();
  self.pid.send(1);
  const calling = codeOf(call(self.inbox(), {}));
  expect(self.flush()).toBe(2);
  expect(await calling).toBe("UNHANDLED");
  expect([inspect(self.pid).mailboxSize, letters.length]).toEqual([0, 2]);
});

test.each([
  ["dropNewest", [1, 2], 3],
  ["dropOldest", [2, 3], 1],
])(
  "a full mailbox with %s keeps %j and every signal, and rejects the dropped call",
  async (overflow, kept, dropped) => {
    const letters = recordDeadLetters();
    const [self, other] = [await puppet({ mailbox: { limit: 2, overflow } }), await puppet()];
    const inbox = self.inbox();
    self.trapExits(true);
    other.sendExit(self.pid, { kind: "shutdown" });
    const calls = [1, 2, 3].map((n) => codeOf(call(inbox, { n })));
    other.sendExit(self.pid, { kind: "shutdown" });
    expect(await calls[dropped - 1]).toBe("MAILBOX_FULL");
    expect(
      await drain(
        self,
        selector()
          .select(inbox, ({ n }) => n)
          .selectExits(() => "exit"),
      ),
    ).toEqual(["exit", ...kept, "exit"]);
    expect(letters).toEqual([[expect.objectContaining({ n: dropped }), "mailboxFull"]]);
  },
);

test("a full mailbox with exit ends its process", async () => {
  const crashes = recordCrashes();
  const self = await puppet({ mailbox: { limit: 1, overflow: "exit" } });
  self.pid.send(1);
  expect(isAlive(self.pid)).toBe(true);
  self.pid.send(2);
  expect((await exited(self.pid)).cause.code).toBe("MAILBOX_FULL");
  expect(crashes).toHaveLength(1);
});
