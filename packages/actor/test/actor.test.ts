import { actor, enterLoop, getState, resume, stop, suspend, trace } from "@rollcall/actor";
import {
  call,
  exited,
  inspect,
  isAlive,
  isAwaited,
  kill,
  newName,
  observe,
  processes,
  selector,
  spawn,
} from "@rollcall/process";
import { probe, settled } from "@rollcall/process/testing";
import { createPlainRegistry, via } from "@rollcall/via";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { failure, gate, puppet, raise, scripted, stage } from "./scene.js";

const scene = stage();
const boom = { kind: "abnormal", cause: "boom" };

describe("starting", () => {
  test("init does not run on the starter's stack, and no handler runs before it ends", async () => {
    const { opened, open } = gate();
    const name = newName("n");
    const init = vi.fn(() => opened);
    const starting = scripted({ name, init }).start();
    name.send("early");
    expect(init).not.toHaveBeenCalled();
    await settled();
    open(["init"]);
    expect(await call(await starting, {})).toEqual(["init", "early"]);
    expect(scene.clock.pending).toBe(0);
  });

  test.each([
    ["throws", () => raise("boom"), "INIT_FAILED"],
    ["rejects", () => Promise.reject("boom"), "INIT_FAILED"],
    ["is killed", ({ self }) => kill(self.pid), "INIT_FAILED"],
    ["hangs", ({ self }) => self.sleep(Infinity), "INIT_TIMEOUT"],
  ])("an init that %s spares the parent, and leaves no name, process or timer", async (_, init, code) => {
    const parent = await puppet();
    const name = via(createPlainRegistry(), "n");
    const helping = (context) => {
      context.self.spawn((helper) => helper.sleep(60_000));
      context.startTimer("tick", 60_000, "tick");
      return init(context);
    };
    const starting = failure(scripted({ name, init: helping }).start(parent));
    await scene.clock.advance(5000);
    expect((await starting).code).toBe(code);
    expect([processes(), inspect(parent.pid).links, scene.clock.pending, scene.crashes]).toEqual([
      [parent.pid],
      [],
      0,
      [],
    ]);
    expect(await scripted({ name }).start()).toBe(name.whereis());
  });

  test("of a hundred that claim one name together, one lives and the others learn who won", async () => {
    const name = newName("n");
    const outcomes = await Promise.allSettled(Array.from({ length: 100 }, () => scripted({ name }).start()));
    const refusals = outcomes.filter(
      ({ reason }) => reason?.code === "NAME_TAKEN" && reason.owner === name.whereis(),
    );
    expect([refusals.length, processes()]).toEqual([99, [name.whereis().owner]]);
  });

  test("when a handler starts two actors under one name, the second fails and the first answers", async () => {
    const name = newName("n");
    const starter = await scripted().start();
    starter.send(async (_, { self }) => {
      await scripted({ name }).start(self);
      return [(await failure(scripted({ name }).start(self))).code];
    });
    expect([await call(starter, {}), await call(name, {})]).toEqual([["NAME_TAKEN"], []]);
  });

  test("a registry that never answers is bounded by the init timeout", async () => {
    const name = via({ ...createPlainRegistry(), registerName: () => new Promise(() => {}) }, "slow");
    const starting = failure(scripted({ name, initTimeout: 10 }).start());
    await scene.clock.advance(10);
    expect(await starting).toMatchObject({
      code: "INIT_TIMEOUT",
      message: expect.stringContaining('via("slow")'),
    });
  });

  test("a dead parent starts nothing", async () => {
    const parent = await puppet();
    kill(parent.pid);
    const init = vi.fn();
    const starting = failure(scripted({ init }).start(parent));
    await scene.clock.advance(0);
    expect([(await starting).code, init.mock.calls, processes()]).toEqual(["INIT_FAILED", [], []]);
  });

  test("a wrong spec is refused when it is made", () => {
    expect(() => actor({ init: () => 0 })).toThrow(/handle to be a function/);
    expect(() => scripted({ name: "text" })).toThrow(/name to be/);
    expect(() => scripted({ initTimeout: -1 })).toThrow(/initTimeout/);
    expect(() => scripted({ mailbox: { limit: 1, overflow: "block" } })).toThrow(/one of "dropNewest"/);
  });
});

describe("handling", () => {
  test("an async handler ends before the next message is taken", async () => {
    const subject = await scripted().start();
    subject.send((log, { self }) => self.sleep(10).then(() => [...log, "slow"]));
    subject.send("fast");
    await scene.clock.advance(10);
    expect(await call(subject, {})).toEqual(["slow", "fast"]);
  });

  test("a reply can be deferred, and a queued call shows that its caller has gone", async () => {
    const subject = await actor({
      init: () => [],
      handle: (waiting, { replyTo }) => [...waiting, replyTo],
    }).start();
    const [hasty, patient] = [failure(call(subject, {}, { timeout: 1 })), call(subject, {})];
    await scene.clock.advance(1);
    const waiting = await getState(subject);
    expect(waiting.map(isAwaited)).toEqual([false, true]);
    waiting[1].send("at last");
    expect([(await hasty).code, await patient]).toEqual(["TIMEOUT", "at last"]);
  });

  test("a selector brings monitors, exits and other inboxes; the rest are dead letters", async () => {
    const letters = [];
    onTestFinished(observe((event) => event.type === "deadLetter" && letters.push(event.cause)));
    const other = await puppet();
    const subject = await scripted({
      init(context) {
        const { self } = context;
        const side = self.inbox();
        self.trapExits(true);
        self.link(other.pid);
        self.monitor(other.pid);
        side.send("side");
        context.select(
          selector()
            .select(side)
            .selectMonitors(() => "down")
            .selectExits(() => "exit"),
        );
        return [];
      },
    }).start();
    kill(other.pid);
    expect((await failure(call(subject.owner, {}))).code).toBe("UNHANDLED");
    expect([await call(subject, {}), letters]).toEqual([["side", "down", "exit"], ["unhandled"]]);
  });

  test("an actor that calls itself is refused at once", async () => {
    const subject = await scripted().start();
    subject.send(async (_, { self, inbox }) => [(await self.tryCall(inbox, {})).error.code]);
    expect(await call(subject, {})).toEqual(["CALLED_SELF"]);
  });

  test("continued work follows the start, and precedes the first message", async () => {
    const { opened, open } = gate();
    const name = newName("n");
    const starting = scripted({
      name,
      init(context) {
        context.continueWith(() => opened);
        context.continueWith("second");
        return [];
      },
    }).start();
    name.send("message");
    await starting;
    open(["first"]);
    expect(await call(name, {})).toEqual(["first", "second", "message"]);
  });

  test("a named timer is replaced, is cancelled even when due, and dies with the actor", async () => {
    const subject = await scripted().start();
    subject.send(async (log, context) => {
      context.startTimer("a", 5, "replaced");
      context.startTimer("a", 10, "fired");
      context.startTimer("b", 1, "cancelled");
      context.startTimer("c", 99, "too late");
      await context.self.sleep(2);
      return [...log, context.cancelTimer("b"), context.cancelTimer("b")];
    });
    await scene.clock.advance(10);
    expect(await call(subject, {})).toEqual([true, false, "fired"]);
    kill(subject.owner);
    expect(scene.clock.pending).toBe(0);
  });

  test("the receive timeout counts from the last message, repeats, and can be turned off", async () => {
    const subject = await scripted().start();
    const timeouts = [];
    subject.send((_, context) => context.setReceiveTimeout(10, () => void timeouts.push(scene.clock.now())));
    await scene.clock.advance(7);
    subject.send("activity");
    await scene.clock.advance(25);
    subject.send((_, context) => context.setReceiveTimeout(Infinity, undefined));
    await scene.clock.advance(100);
    expect([timeouts, scene.clock.pending]).toEqual([[17, 27], 0]);
  });
});

describe("stopping", () => {
  test("stop comes after the messages before it, waits for terminate, and can be repeated", async () => {
    const seen = [];
    const terminate = async (log, reason) => void seen.push(await log, reason);
    const subject = await scripted({ terminate }).start();
    subject.send("before");
    const stops = [stop(subject), stop(subject.owner)];
    subject.send("after");
    await Promise.all([...stops, stop(newName("nobody"))]);
    await stop(subject);
    expect([seen, isAlive(subject.owner)]).toEqual([[["before"], { kind: "normal" }], false]);
  });

  test("an actor that stops itself exits in the same turn, and links see its reason", async () => {
    const parent = await puppet();
    const subject = await scripted().start(parent);
    subject.send((_, context) => context.stop(boom));
    const late = failure(call(subject, {}));
    expect([await exited(parent.pid), (await late).code, scene.crashes]).toEqual([
      boom,
      "CALLEE_DOWN",
      ["boom"],
    ]);
  });

  test("context.stop works between callbacks too", async () => {
    const subject = await scripted({ init: (context) => context }).start();
    (await getState(subject)).stop({ kind: "shutdown" });
    expect(await exited(subject.owner)).toEqual({ kind: "shutdown" });
  });

  test.each([
    ["throws", () => raise("boom")],
    ["rejects", () => Promise.reject("boom")],
  ])(
    "a handler that %s runs terminate with the last state; each error is reported once",
    async (_, crash) => {
      const terminate = vi.fn(() => raise("in terminate"));
      const subject = await scripted({ terminate }).start();
      subject.send("kept");
      subject.send(crash);
      expect(await exited(subject.owner)).toEqual(boom);
      expect([terminate.mock.calls, scene.crashes]).toEqual([[[["kept"], boom]], ["boom", "in terminate"]]);
    },
  );

  test("a terminate that throws makes the exit abnormal, and stop still resolves", async () => {
    const subject = await scripted({ terminate: () => Promise.reject("boom") }).start();
    await stop(subject);
    expect([await exited(subject.owner), scene.crashes]).toEqual([boom, ["boom"]]);
  });

  test("a killed actor runs neither terminate nor another handler when its callback ends", async () => {
    const { opened, open } = gate();
    const never = vi.fn();
    const subject = await scripted({ terminate: never }).start();
    subject.send(() => opened);
    subject.send(never);
    const stopping = failure(stop(subject, { timeout: 10 }));
    await scene.clock.advance(10);
    kill(subject.owner);
    open([]);
    await settled();
    expect([(await stopping).code, never.mock.calls]).toEqual(["TIMEOUT", []]);
  });

  test("an actor that traps exits terminates with its parent", async () => {
    const parent = await puppet();
    const terminate = vi.fn();
    const subject = await scripted({ init: ({ self }) => self.trapExits(true), terminate }).start(parent);
    parent.exit(boom);
    expect([await exited(subject.owner), terminate.mock.calls.length, scene.crashes]).toEqual([
      boom,
      1,
      ["boom"],
    ]);
  });

  test("await using stops it", async () => {
    {
      await using subject = await scripted().start();
      expect(processes()).toEqual([subject.owner]);
    }
    expect(processes()).toEqual([]);
  });
});

describe("entering the loop", () => {
  test("a hand-written process keeps its pid, its name and its waiting messages", async () => {
    const name = newName("n");
    const after = vi.fn();
    const pid = spawn(async (self) => {
      const inbox = self.inbox();
      name.register(inbox);
      name.send("waiting");
      await enterLoop(self, scripted({ name, init: () => ["set up"] }), inbox);
      after();
    });
    await settled();
    expect([await call(name, {}), name.whereis().owner, after.mock.calls]).toEqual([
      ["set up", "waiting"],
      pid,
      [],
    ]);
    await stop(name);
    await settled();
    expect([await exited(pid), after.mock.calls]).toEqual([{ kind: "normal" }, [[]]]);
  });

  test("a failure there is a crash like any other", async () => {
    const parent = await puppet();
    parent.spawn((self) => enterLoop(self, scripted({ init: () => raise("boom") })));
    expect((await exited(parent.pid)).cause.code).toBe("INIT_FAILED");
    expect(scene.crashes).toHaveLength(1);
  });

  test("an actor cannot enter a second loop", async () => {
    const subject = await scripted().start();
    subject.send(async (_, { self }) => [(await failure(enterLoop(self, scripted()))).code]);
    expect(await call(subject, {})).toEqual(["INVALID_ARGUMENT"]);
  });
});

describe("debugging", () => {
  test("a suspended actor keeps its messages, shows its state, and can be resumed or stopped", async () => {
    const subject = await scripted().start();
    subject.send(1);
    await suspend(subject);
    subject.send(2);
    expect([await getState(subject), inspect(subject.owner)]).toMatchObject([
      [1],
      { status: "suspended", mailboxSize: 1 },
    ]);
    await resume(subject);
    expect(await getState(subject)).toEqual([1, 2]);
    await suspend(subject);
    await stop(subject);
    expect((await failure(getState(subject))).code).toBe("NO_PROCESS");
  });

  test("a suspend that timed out does not take effect later", async () => {
    const subject = await scripted().start();
    subject.send((log, { self }) => self.sleep(10).then(() => log));
    const suspending = failure(suspend(subject, { timeout: 5 }));
    await scene.clock.advance(10);
    expect([(await suspending).code, await call(subject, {})]).toEqual(["TIMEOUT", []]);
  });

  test("a trace shows each message and the state after it, until it is cancelled", async () => {
    const subject = await scripted().start();
    const events = [];
    const cancel = await trace(subject, (event) => events.push(event));
    subject.send(1);
    await settled();
    cancel();
    await call(subject, {});
    expect(events).toEqual([
      { type: "received", message: 1 },
      { type: "handled", message: 1, state: [1] },
    ]);
  });

  test("what is no behaviour says so", async () => {
    for (const target of [(await puppet()).pid, probe()])
      expect((await failure(getState(target))).code).toBe("NOT_A_BEHAVIOUR");
    expect((await failure(stop(scripted()))).code).toBe("INVALID_ARGUMENT");
  });
});
