import { stop } from "@rollcall/actor";
import {
  CalleeDownError,
  call,
  exited,
  isAlive,
  isAwaited,
  kill,
  onExit,
  run,
  selector,
  setCrashReporter,
  spawn,
} from "@rollcall/process";
import { expect, onTestFinished, test } from "vitest";
import { carry, codes, echo, idle, SHORT, trio, until, upTo } from "./cluster.js";

const downs = selector().selectMonitors((down) => down);
const exits = selector().selectExits((exit) => exit);

test("a subject that has travelled can be sent to and called, in order", async () => {
  const { a, b } = await trio();
  const remote = await carry(await echo().start(), a, b);
  expect(remote.owner.node).toBe("a");
  for (const value of upTo(20_000)) remote.send({ type: "note", value });
  expect(await call(remote, { type: "notes" })).toEqual(upTo(20_000));
});

test("a subject is the same object each time it arrives, and itself again at home", async () => {
  const { a, b, c } = await trio();
  const local = await echo().start();
  const onB = await carry(local, a, b);
  expect(await carry(local, a, b)).toBe(onB);
  expect(await carry(local.owner, a, b)).toBe(onB.owner);
  const onC = await carry(onB, b, c);
  expect(await call(onC, { type: "echo", value: 1 })).toBe(1);
  expect(await carry(onC, c, a)).toBe(local);
});

test("a replyTo can be forwarded to a third node", async () => {
  const { a, b, c } = await trio();
  const last = await carry(await echo().start(), c, b);
  const middle = await echo({
    run: ({ replyTo }) => last.send({ type: "echo", value: "from c", replyTo }),
  }).start();
  expect(await call(await carry(middle, b, a), { type: "run" } as never)).toBe("from c");
});

test("a reply, later messages and the exit arrive in the order they happened", async () => {
  const { a, b } = await trio();
  const local = await echo({
    run({ replyTo, inbox }, context) {
      replyTo.send("reply");
      inbox.send("after");
      context.stop({ kind: "shutdown", detail: 7n });
    },
  }).start();
  const remote = await carry(local, a, b);
  await run(async (self) => {
    const inbox = self.inbox();
    self.monitor(remote.owner);
    expect(await self.call(remote, { type: "run", inbox } as never)).toBe("reply");
    const either = downs.select(inbox);
    expect(await self.receive(either)).toBe("after");
    expect(await self.receive(either)).toMatchObject({
      pid: remote.owner,
      reason: { kind: "shutdown", detail: 7n },
    });
  });
  expect(isAlive(remote.owner)).toBe(false);
});

test("a call fails at once when the callee exits, is dead already, or does not listen there", async () => {
  const { a, b } = await trio();
  const [first, second] = [await echo().start(), await echo().start()];
  const [one, two] = await carry([first, second], a, b);
  await expect(call(one.owner as never, { type: "echo" } as never)).rejects.toMatchObject({
    code: "UNHANDLED",
  });
  const failure = await call(one, { type: "exit", reason: { kind: "normal" } } as never).catch(
    (error) => error,
  );
  expect(failure).toBeInstanceOf(CalleeDownError);
  expect(failure.pid).toBe(one.owner);
  expect(isAlive(one.owner)).toBe(false);
  kill(second.owner);
  await expect(call(two, { type: "echo" })).rejects.toMatchObject({ code: "NO_PROCESS" });
});

test("the callee learns that a remote caller has given up, and a late reply goes nowhere", async () => {
  const { a, b, backend } = await trio();
  const held = [];
  const remote = await carry(await echo({ run: ({ replyTo }) => held.push(replyTo) }).start(), a, b);
  const controller = new AbortController();
  const pending = call(remote, { type: "run" } as never, { signal: controller.signal });
  await backend.settled();
  expect(isAwaited(held[0])).toBe(true);
  controller.abort();
  await expect(pending).rejects.toMatchObject({ code: "ABORTED" });
  await backend.settled();
  expect(isAwaited(held[0])).toBe(false);
  held[0].send("late");
  expect(await call(remote, { type: "echo", value: "second" })).toBe("second");
});

test("kill, stop and sendExit reach a remote process", async () => {
  const { a, b } = await trio();
  const locals = [await echo().start(), await echo().start(), await echo().start()];
  const [killed, stopped, signalled] = await carry(locals, a, b);
  kill(killed.owner);
  await stop(stopped);
  await run((self) => self.sendExit(signalled.owner, { kind: "shutdown" }));
  const reasons = await Promise.all(locals.map(({ owner }) => exited(owner)));
  expect(reasons.map(({ kind }) => kind)).toEqual(["killed", "normal", "shutdown"]);
});

test("a link carries an exit both ways, even one that follows the link at once", async () => {
  const { a, b } = await trio();
  const [victim, cause] = [idle(), idle()];
  const [remoteVictim, remoteCause] = await carry([victim, cause], a, b);
  spawn((self) => {
    self.link(remoteVictim);
    self.exit({ kind: "shutdown", detail: "at once" });
  });
  expect(await exited(victim)).toEqual({ kind: "shutdown", detail: "at once" });
  await run(async (self) => {
    self.trapExits(true);
    self.link(remoteCause);
    kill(remoteCause);
    expect(await self.receive(exits)).toEqual({ pid: remoteCause, reason: { kind: "killed" } });
  });
});

test("a normal exit and an undone link spread nothing", async () => {
  const { a, b, backend } = await trio();
  const local = idle();
  const remote = await carry(local, a, b);
  await run((self) => self.link(remote));
  spawn((self) => {
    self.link(remote);
    self.unlink(remote);
    self.exit({ kind: "shutdown" });
  });
  await backend.settled();
  expect(isAlive(local)).toBe(true);
});

test("monitoring a remote process that is dead gives noproc", async () => {
  const { a, b } = await trio();
  const local = idle();
  const remote = await carry(local, a, b);
  kill(local);
  expect(await exited(remote)).toEqual({ kind: "noproc" });
});

test("an exit reason that cannot travel arrives described", async () => {
  const { a, b, backend } = await trio();
  onTestFinished(setCrashReporter(() => {}));
  const remote = await carry(
    await echo({ run: (_, context) => context.stop({ kind: "abnormal", cause: () => 1 }) }).start(),
    a,
    b,
  );
  const exit = exited(remote.owner);
  await backend.settled();
  remote.send({ type: "run" });
  expect(await exit).toMatchObject({
    kind: "abnormal",
    cause: { message: expect.stringContaining("Could not travel") },
  });
});

test("a reply that cannot travel fails at the callee, and rejects the call", async () => {
  const { a, b } = await trio();
  const thrown: unknown[] = [];
  const reply = ({ replyTo }) => {
    try {
      replyTo.send({ run() {} });
    } catch (error) {
      thrown.push(error);
    }
  };
  const remote = await carry(await echo({ run: reply }).start(), a, b);
  await expect(call(remote, { type: "run" } as never)).rejects.toMatchObject({ code: "CANNOT_TRAVEL" });
  expect(thrown).toMatchObject([{ code: "CANNOT_TRAVEL" }]);
});

test.each([
  ["a frame in the middle", true],
  ["the last frame", false],
])(
  "losing %s gives noconnection to links, monitors and calls on both sides, and kills nobody",
  async (_, more) => {
    const { a, b, backend } = await trio({ lease: 3000 });
    const local = await echo().start();
    await a.names.claim("kept", local);
    const remote = await carry(local, a, b);
    const other = await carry(idle(), b, a);
    const seenFromA = run((self) => {
      self.monitor(other);
      return self.receive(downs);
    });
    await run(async (self) => {
      self.trapExits(true);
      self.monitor(remote.owner);
      self.link(await carry(idle(), a, b));
      await backend.settled();
      const heal = backend.drop((from) => from === "b");
      const lost = self.tryCall(remote, { type: "echo" }, { timeout: 20_000 });
      await backend.settled();
      heal();
      if (more) remote.send({ type: "note", value: "beyond the gap" });
      expect(await lost).toMatchObject({ error: { code: "CALLEE_DOWN", reason: { kind: "noconnection" } } });
      expect((await self.receive(downs)).reason.kind).toBe("noconnection");
      expect((await self.receive(exits)).reason.kind).toBe("noconnection");
    });
    expect((await seenFromA).reason.kind).toBe("noconnection");
    expect(isAlive(remote.owner)).toBe(true);
    expect(await b.names.whereis("kept")).toBe(remote);
    expect(await call(remote, { type: "notes" })).toEqual([]);
  },
);

test("a node that hears nothing back for a lease gives noconnection", async () => {
  const { a, b, backend } = await trio({ lease: SHORT });
  const remote = await carry(await echo().start(), a, b);
  backend.drop((from) => from === "a");
  await expect(call(remote, { type: "echo" }, { timeout: 20_000 })).rejects.toMatchObject({
    code: "CALLEE_DOWN",
  });
});

test("an exit hook on a stand-in outlives a lost connection", async () => {
  const { a, b, backend } = await trio({ lease: 3000 });
  const local = idle();
  const remote = await carry(local, a, b);
  const reasons: string[] = [];
  onExit(remote, ({ kind }) => reasons.push(kind));
  await backend.settled();
  backend.partition("b")();
  await backend.settled();
  expect(reasons).toEqual([]);
  kill(local);
  await until(() => reasons.length === 1);
});

test("a call in flight to a node that stops is rejected at once", async () => {
  const { a, b, backend } = await trio();
  const remote = await carry(await echo().start(), a, b);
  const pending = call(remote, { type: "ignore" }, { timeout: Infinity }).catch((error) => error);
  await backend.settled();
  await a.node.stop();
  expect(await pending).toMatchObject({ code: "CALLEE_DOWN", reason: { kind: "noconnection" } });
  expect(isAlive(remote.owner)).toBe(false);
});

test("what was sent just before a stop still arrives", async () => {
  const { a, b, backend } = await trio();
  const notes: unknown[] = [];
  await a.names.claim("log", await echo({ notes }).start());
  (await b.names.whereis("log"))?.send({ type: "note", value: "last words" });
  await b.node.stop();
  await backend.settled();
  expect(notes).toEqual(["last words"]);
});

test("a burst larger than the window arrives whole", async () => {
  const { a, b } = await trio();
  const notes: unknown[] = [];
  const remote = await carry(await echo({ notes }).start(), a, b);
  for (const _ of upTo(20)) remote.send({ type: "note", value: new Uint8Array(1024 * 1024) });
  await call(remote, { type: "echo" }, { timeout: 20_000 });
  expect(notes).toHaveLength(20);
});

test("what waits for an unreachable node is bounded, and overflowing it gives noconnection", async () => {
  const { a, b, backend } = await trio({ maxBufferSize: 64 * 1024 });
  const remote = await carry(await echo().start(), a, b);
  const heal = backend.partition("b");
  const pending = call(remote, { type: "echo" }, { timeout: Infinity });
  for (const _ of upTo(100)) remote.send({ type: "note", value: "x".repeat(1024) });
  await expect(pending).rejects.toMatchObject({ reason: { kind: "noconnection" } });
  expect(codes(b.problems)).toContain("BUFFER_FULL");
  heal();
});

test("stand-ins and exported inboxes that nobody holds are collected", async () => {
  const { a, b } = await trio();
  await run(async (self) => {
    const refs = await (async () => {
      const inbox = self.inbox();
      const remote = await carry(inbox, a, b);
      return [inbox, remote, remote.owner].map((value) => new WeakRef(value));
    })();
    await until(async () => {
      globalThis.gc?.();
      await new Promise(setImmediate);
      globalThis.gc?.();
      return refs.every((ref) => ref.deref() === undefined);
    });
  });
});

test("a replyTo whose caller has already given up arrives as not awaited", async () => {
  const { a, b, backend } = await trio();
  const held = [];
  const holder = await echo({ run: ({ replyTo }) => held.push(replyTo) }).start();
  await expect(call(holder, { type: "run" } as never, { timeout: 20 })).rejects.toMatchObject({
    code: "TIMEOUT",
  });
  (await carry(holder, a, b)).send({ type: "run", replyTo: held[0] });
  await backend.settled();
  expect(held.map(isAwaited)).toEqual([false, false]);
});
