import { inspect as format } from "node:util";
import {
  exited,
  inspect,
  isAlive,
  isPid,
  isSubject,
  kill,
  newName,
  observe,
  onExit,
  processes,
  RollcallError,
  run,
  selector,
  setCrashReporter,
  spawn,
  TimeoutError,
} from "@rollcall/process";
import { settled } from "@rollcall/process/testing";
import { afterEach, expect, test, vi } from "vitest";
import { codeOf, isCollected, killLeftovers, puppet, recordCrashes, virtualClock } from "./scene.js";

afterEach(killLeftovers);

const boom = { kind: "abnormal", cause: "boom" };
const signals = selector().selectOther((signal) => signal);

test("a body does not run on the spawner's stack, nor at all if it is killed first", async () => {
  const ran = [];
  spawn(() => ran.push("first"));
  kill(spawn(() => ran.push("second")));
  expect(ran).toEqual([]);
  await settled();
  expect(ran).toEqual(["first"]);
});

test("run settles with the body's value or error, after the exit, and reports nothing", async () => {
  const crashes = recordCrashes();
  const pid = await run((self) => self.pid);
  expect(isAlive(pid)).toBe(false);
  const error = new Error("boom");
  await expect(run(() => Promise.reject(error))).rejects.toBe(error);
  expect(await codeOf(run((self) => kill(self.pid)))).toBe("EXITED");
  expect(crashes).toEqual([]);
});

test("a crash is reported once, with its label, and not again where it spreads", async () => {
  const crashes = recordCrashes();
  const error = new Error("boom");
  const parent = await puppet();
  const child = parent.spawn(() => Promise.reject(error), { label: "worker" });
  expect(await exited(parent.pid)).toEqual({ kind: "abnormal", cause: error });
  expect(crashes).toEqual([
    { message: expect.stringContaining('"worker"'), error, pid: child, label: "worker" },
  ]);
});

test("a reporter that throws loses neither error", async () => {
  const printed = vi.spyOn(console, "error").mockImplementation(() => {});
  const restore = setCrashReporter(() => {
    throw "reporter";
  });
  await exited(spawn(() => Promise.reject("body")));
  restore();
  expect(printed.mock.calls.map((line) => line.at(-1))).toEqual(["body", "reporter"]);
  printed.mockRestore();
});

test("names go first, then hooks run, and only then is anyone told", async () => {
  const [victim, watcher] = [await puppet(), await puppet()];
  const name = newName("victim");
  let seen: unknown;
  watcher.monitor(victim.pid);
  watcher.link(victim.pid);
  onExit(victim.pid, () => {
    seen = [name.whereis(), inspect(watcher.pid).mailboxSize, isAlive(watcher.pid)];
  });
  name.register(victim.pid);
  kill(victim.pid);
  expect(seen).toEqual([undefined, 0, true]);
  expect(isAlive(watcher.pid)).toBe(false);
});

test("a hook can be cancelled, even by an earlier one, and runs at once for a dead process", async () => {
  const { pid } = await puppet();
  const ran = [];
  onExit(pid, () => ran.push("cancelled"))();
  onExit(pid, () => cancel());
  const cancel = onExit(pid, () => ran.push("cancelled late"));
  kill(pid);
  onExit(pid, (reason) => ran.push(reason.kind));
  expect(ran).toEqual(["killed"]);
});

test("hooks and observers that throw are reported and harm nothing", async () => {
  const crashes = recordCrashes();
  const { pid } = await puppet();
  const stopObserving = observe(() => Promise.reject("observer"));
  onExit(pid, () => {
    throw "hook";
  });
  const reason = exited(pid);
  kill(pid);
  stopObserving();
  expect(await reason).toEqual({ kind: "killed" });
  await settled();
  expect(crashes.map(({ error }) => error)).toEqual(["hook", "observer"]);
});

test.each([
  ["links", (a, b) => a.link(b.pid)],
  ["hooks", (a, b) => onExit(a.pid, () => kill(b.pid))],
])("an exit runs down a chain of 50,000 %s in one step", async (_, join) => {
  const chain = [];
  for (let n = 0; n < 50_000; n++) spawn((self) => new Promise(() => chain.push(self)));
  await settled();
  for (let n = 1; n < chain.length; n++) join(chain[n - 1], chain[n]);
  kill(chain[0].pid);
  expect(processes()).toHaveLength(0);
});

test("an exit is seen after the messages that were sent before it", async () => {
  const heard = await run(async (self) => {
    const inbox = self.inbox();
    self.monitor(spawn(() => inbox.send("last words")));
    const both = selector()
      .select(inbox)
      .selectMonitors(({ reason }) => reason.kind);
    await settled();
    return [await self.receive(both), await self.receive(both)];
  });
  expect(heard).toEqual(["last words", "normal"]);
});

test("demonitor takes back a notice that has arrived, and no other", async () => {
  const [self, other] = [await puppet(), await puppet()];
  const monitors = [1, 2, 3].map(() => self.monitor(other.pid));
  kill(other.pid);
  self.demonitor(monitors[1]);
  expect((await self.receive(signals)).monitor).toBe(monitors[0]);
  expect((await self.receive(signals)).monitor).toBe(monitors[2]);
  expect(inspect(self.pid).mailboxSize).toBe(0);
});

test("a normal exit signal ends only the process that sends it to itself", async () => {
  const [self, other] = [await puppet(), await puppet()];
  self.sendExit(other.pid, { kind: "normal" });
  self.sendExit(self.pid, { kind: "normal" });
  expect([isAlive(self.pid), isAlive(other.pid)]).toEqual([false, true]);
});

test("at an exit the signal aborts, finally runs, and a loop that swallows errors stops", async () => {
  const crashes = recordCrashes();
  const log = [];
  const pid = spawn(async (self) => {
    self.signal.addEventListener("abort", () => log.push(self.signal.reason.code));
    for (;;) await self.sleep(60_000).catch((error) => log.push(error.reason.kind));
  });
  await settled();
  kill(pid);
  await settled();
  expect(log).toEqual(["EXITED", "killed"]);
  expect(crashes).toEqual([]);
});

test("an abort listener that throws is reported, and one that was removed does not run", async () => {
  const crashes = recordCrashes();
  const { signal, pid } = await puppet();
  const removed = vi.fn();
  const joined = AbortSignal.any([signal]);
  signal.addEventListener("abort", removed);
  signal.removeEventListener("abort", removed);
  signal.addEventListener("abort", () => JSON.parse("{"));
  signal.onabort = () => JSON.parse("{");
  kill(pid);
  expect([crashes.length, removed.mock.calls, joined.aborted]).toEqual([2, [], true]);
});

test("waits that were never awaited are no unhandled rejection, and hold no timer", async () => {
  const clock = virtualClock();
  const silent = await puppet();
  await run((self) => {
    self.sleep(10);
    self.receive(self.inbox(), { timeout: 10 });
    self.tryReceive(self.inbox(), { timeout: 10 });
    self.call(silent.inbox(), {});
    self.tryCall(silent.inbox(), {});
  });
  await settled();
  expect(clock.pending).toBe(0);
});

test("an error of a process's own after its exit is still reported", async () => {
  const crashes = recordCrashes();
  const pid = spawn((self) => self.sleep(60_000).finally(() => Promise.reject("clean-up failed")));
  await settled();
  kill(pid);
  await settled();
  expect(crashes.map(({ error }) => error)).toEqual(["clean-up failed"]);
});

test("a dead process cannot link, spawn, register or signal", async () => {
  const [dead, other] = [await puppet(), await puppet()];
  kill(dead.pid);
  const body = vi.fn();
  expect(dead.link(other.pid)).toBe(false);
  expect(isAlive(dead.spawn(body))).toBe(false);
  expect(newName("late").register(dead.pid)).toBe(false);
  dead.sendExit(other.pid, boom);
  dead.monitor(other.pid);
  await settled();
  expect(body).not.toHaveBeenCalled();
  expect(dead.signal.aborted).toBe(true);
  expect(inspect(other.pid)).toMatchObject({ links: [], monitoredBy: [] });
});

test("a dead process holds none of its messages, and the living do not hold it", async () => {
  const survivor = await puppet();
  const [held, message, gone] = await (async () => {
    const [first, second] = [await puppet(), await puppet()];
    const message = {};
    first.pid.send(message);
    kill(first.pid);
    second.link(survivor.pid);
    second.monitor(survivor.pid);
    second.call(survivor.inbox(), {});
    second.exit();
    survivor.flush();
    return [first.pid, new WeakRef(message), new WeakRef(second.pid)];
  })();
  expect([await isCollected(message), await isCollected(gone), isAlive(held)]).toEqual([true, true, false]);
});

test("observers hear of spawns, exits and dead letters until they cancel", async () => {
  const events = [];
  const cancel = observe((event) => events.push(event));
  const pid = spawn(() => {});
  await exited(pid);
  pid.send("late");
  cancel();
  pid.send("later");
  expect(events).toEqual([
    { type: "spawn", pid, parent: undefined },
    { type: "exit", pid, reason: { kind: "normal" } },
    { type: "deadLetter", to: pid, message: "late", cause: "noProcess" },
  ]);
});

test("an observer may forward dead letters to a dead process", () => {
  const nobody = newName("nobody");
  const forward = vi.fn((event) => nobody.send(event));
  const cancel = observe(forward);
  nobody.send("lost");
  cancel();
  expect(forward).toHaveBeenCalledTimes(1);
});

test("inspect and processes describe what runs", async () => {
  const parent = await puppet();
  const pid = parent.spawn((self) => self.receive(self.inbox()), { label: "child" });
  parent.monitor(pid);
  pid.send("unread");
  await settled();
  expect(inspect(pid)).toEqual({
    pid,
    label: "child",
    status: "waiting",
    mailboxSize: 1,
    links: [parent.pid],
    monitors: [],
    monitoredBy: [parent.pid],
    parent: parent.pid,
    trapsExits: false,
  });
  expect(inspect(parent.pid)).toMatchObject({ status: "running", monitors: [pid] });
  expect(processes()).toEqual([parent.pid, pid]);
  kill(pid);
  expect(inspect(pid)).toBeUndefined();
});

test("pids, subjects and names print on one line, whatever their labels hold", async () => {
  const self = await puppet({ label: "a\nb" });
  const text = `Pid(${self.pid.id} "a\\nb")`;
  expect(format([self.pid, self.inbox(), newName("db")], { breakLength: 200 })).toBe(
    `[ ${text}, Subject(${text}), Name("db") ]`,
  );
  expect(JSON.parse(JSON.stringify({ pid: self.pid }))).toEqual({ pid: text });
});

test("the guards tell pids and subjects from look-alikes", async () => {
  const self = await puppet();
  const values = [self.pid, self.inbox(), newName("n"), { id: 1, send() {}, owner: self.pid }, null];
  expect(values.map(isPid)).toEqual([true, false, false, false, false]);
  expect(values.map(isSubject)).toEqual([true, true, false, false, false]);
});

test("a wrong argument is refused with what was expected and what came", async () => {
  const self = await puppet();
  expect(() => kill(self.inbox())).toThrow(/to be a Pid .* but got Subject/);
  expect(() => spawn(7)).toThrow(/to be a function, but got 7/);
  expect(() => self.exit("boom")).toThrow(RollcallError);
  expect(() => self.exit("boom")).not.toThrow(TimeoutError);
  expect(() => spawn(() => {}, { mailbox: { limit: 0 } })).toThrow(/mailbox.limit/);
  expect(processes()).toEqual([self.pid]);
});

test("a URL that is refused as an argument is shown without its password", () => {
  const url = "redis://shop:secret@db.example:6379";
  for (const wrong of [url, new URL(url)]) expect(() => spawn(wrong)).toThrow("redis://…@db.example:6379");
});
