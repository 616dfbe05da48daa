import { stop, supervisor } from "@rollcall/actor";
import { call, exited, isAlive, kill, newName, processes, run, setCrashReporter } from "@rollcall/process";
import { createRegistry } from "@rollcall/reki";
import { createPlainRegistry, via } from "@rollcall/via";
import { adopt } from "@rollcall/via/adapters";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { assign, createActor, createMachine } from "xstate";

const counter = createMachine({
  context: { count: 0 },
  initial: "counting",
  states: {
    counting: {
      on: {
        add: { actions: assign({ count: ({ context }) => context.count + 1 }) },
        get: { actions: ({ context, event }) => event.replyTo.send(context.count) },
        fail: {
          actions: () => {
            throw new Error("broken");
          },
        },
        finish: "finished",
      },
    },
    finished: { type: "final" },
  },
});
const startCounter = () => createActor(counter).start();

let reports = [];
beforeEach(() => {
  reports = [];
  return setCrashReporter((report) => reports.push(report.error));
});
afterEach(() => expect(processes()).toEqual([]));

test("an XState actor answers under its name until it reaches a final state", async () => {
  const name = via(createPlainRegistry(), "counter");
  const subject = await adopt(startCounter, { name }).start();
  name.send({ type: "add" });
  expect(await call(name, { type: "get" })).toBe(1);
  name.send({ type: "finish" });
  expect(await exited(subject.owner)).toEqual({ kind: "normal" });
  expect(await name.whereis()).toBeUndefined();
});

test("stopping the XState actor ends the process, and killing the process stops the actor", async () => {
  const [first, second] = [startCounter(), startCounter()];
  const { owner } = await adopt(() => first).start();
  first.stop();
  expect(isAlive(owner)).toBe(false);
  kill((await adopt(() => second).start()).owner);
  expect(second.getSnapshot().status).toBe("stopped");
});

test("a supervisor replaces an XState actor that fails, and the failure is reported once", async () => {
  const name = newName("counter");
  const app = await supervisor({ children: [adopt(startCounter, { name })] }).start();
  name.send({ type: "add" });
  await expect(call(name, { type: "fail" })).rejects.toMatchObject({ code: "CALLEE_DOWN" });
  await vi.waitFor(async () => expect(await call(name, { type: "get" })).toBe(0));
  expect(reports).toEqual([new Error("broken")]);
  await stop(app);
});

test("a keyed registry starts an XState actor on demand, and another once it has finished", async () => {
  const counters = createRegistry({ worker: () => adopt(startCounter) });
  const app = await counters.start();
  const ref = counters.ref("a");
  ref.send({ type: "add" });
  expect(await call(ref, { type: "get" })).toBe(1);
  const { owner } = counters.lookup("a");
  ref.send({ type: "finish" });
  await exited(owner);
  expect(await call(ref, { type: "get" })).toBe(0);
  await stop(app);
});

test("messages arrive in order, off the sender's stack, and before a later stop", async () => {
  const log = [];
  const subject = await adopt(() => ({ send: (n) => log.push(n), stop: () => log.push("stop") })).start();
  subject.send(1);
  subject.send(2);
  expect(log).toEqual([]);
  await stop(subject);
  expect(log).toEqual([1, 2, "stop"]);
});

test("an object that ended by itself is not stopped again, and its subscribe is left alone", async () => {
  const object = { send() {}, subscribe: vi.fn(), close: vi.fn(), onclose: undefined };
  const recipe = adopt(() => object, {
    watch: (watched, ended) => Object.assign(watched, { onclose: ended }),
    stop: (stopped, reason) => stopped.close(reason),
  });
  const { owner } = await recipe.start();
  object.onclose();
  expect(await exited(owner)).toEqual({ kind: "normal" });
  kill((await recipe.start()).owner);
  kill((await adopt(() => object).start()).owner);
  expect(object.close.mock.calls).toEqual([[{ kind: "killed" }]]);
  expect(object.subscribe).not.toHaveBeenCalled();
});

test.each([
  ["throws", (error) => expect.fail(error)],
  ["rejects", async (error) => expect.fail(error)],
])("a send that %s crashes the process and stops the object", async (_, send) => {
  const object = { send, stop: vi.fn() };
  const subject = await adopt(() => object).start();
  subject.send("refused");
  expect(await exited(subject.owner)).toMatchObject({ kind: "abnormal", cause: { message: "refused" } });
  expect(object.stop).toHaveBeenCalledOnce();
  expect(reports).toHaveLength(1);
});

test("a taken name refuses the start before the object is made, and spares the parent", async () => {
  const name = newName("counter");
  const owner = await adopt(startCounter, { name }).start();
  const create = vi.fn(startCounter);
  const error = await run((self) =>
    adopt(create, { name })
      .start(self)
      .catch((error) => error),
  );
  expect(error).toMatchObject({ code: "NAME_TAKEN", owner });
  expect(create).not.toHaveBeenCalled();
  await stop(owner);
});

test("a start that fails leaves the name free", async () => {
  const name = newName("counter");
  await expect(adopt(() => expect.fail("no socket"), { name }).start()).rejects.toThrow("no socket");
  await expect(adopt(() => ({}), { name }).start()).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
  expect(name.whereis()).toBeUndefined();
});

test("nothing is made for a parent that dies before or during the start", async () => {
  const create = vi.fn(startCounter);
  const recipe = adopt(create, { name: newName("counter") });
  const dead = await run((self) => self);
  await expect(recipe.start(dead)).rejects.toMatchObject({ code: "EXITED" });
  const [starting] = await new Promise((resolve) => {
    run((self) => {
      resolve([recipe.start(self)]);
      kill(self.pid);
    }).catch(() => {});
  });
  await expect(starting).rejects.toMatchObject({ code: "EXITED" });
  expect(create).not.toHaveBeenCalled();
});

test("wrong arguments are refused at once", () => {
  expect(() => adopt({ send() {} })).toThrow("what makes the object");
  expect(() => adopt(startCounter, { name: "counter" })).toThrow("newName() or via()");
  expect(() => adopt(startCounter, { mailbox: { limit: -1 } })).toThrow("limit");
});
