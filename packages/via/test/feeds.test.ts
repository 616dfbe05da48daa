import { EventEmitter, getEventListeners, on } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import { actor, getState, stop } from "@rollcall/actor";
import { exited, isAlive, kill, newName, processes, run, setCrashReporter } from "@rollcall/process";
import { fromAsyncIterable, fromEmitter, fromEventTarget } from "@rollcall/via/adapters";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";

const collector = (name) => actor({ name, init: () => [], handle: (seen, item) => [...seen, item] }).start();

let reports = [];
beforeEach(() => {
  reports = [];
  return setCrashReporter((report) => reports.push(report.error));
});
afterEach(() => expect(processes()).toEqual([]));

async function* mapped(events, map) {
  for await (const [value] of events) yield map(value);
}

const sources = {
  "an EventEmitter": () => {
    const source = new EventEmitter();
    const feed = (to, map) => fromEmitter(source, "tick", to, map);
    return { source, feed, emit: (value) => source.emit("tick", value) };
  },
  "an EventTarget": () => {
    const source = new EventTarget();
    const feed = (to, map) => fromEventTarget(source, "tick", to, (event) => map(event.detail));
    return { source, feed, emit: (detail) => source.dispatchEvent(new CustomEvent("tick", { detail })) };
  },
  "an async iterable": () => {
    const source = new EventEmitter();
    const feed = (to, map) => fromAsyncIterable((signal) => mapped(on(source, "tick", { signal }), map), to);
    return { source, feed, emit: (value) => source.emit("tick", value) };
  },
};

describe.each(Object.entries(sources))("a feed of %s", (_, create) => {
  test("delivers in order, and ends with the subject's owner", async () => {
    const { source, feed, emit } = create();
    const pid = await run(async (self) => {
      const inbox = self.inbox();
      const pid = await feed(inbox, (n) => n * 10).start();
      for (const n of [1, 2, 3]) emit(n);
      for (const n of [10, 20, 30]) expect(await self.receive(inbox)).toBe(n);
      return pid;
    });
    expect(await exited(pid)).toEqual({ kind: "normal" });
    await nextTurn();
    expect(getEventListeners(source, "tick")).toEqual([]);
    expect(reports).toEqual([]);
  });

  test("follows a name to its next owner, until it is stopped", async () => {
    const { source, feed, emit } = create();
    const name = newName("collector");
    const first = await collector(name);
    const pid = await feed(name, String).start();
    kill(first.owner);
    const second = await collector(name);
    emit(1);
    await vi.waitFor(async () => expect(await getState(second)).toEqual(["1"]));
    await stop(pid);
    expect(getEventListeners(source, "tick")).toEqual([]);
    await stop(second);
  });

  test("crashes alone when its mapping throws", async () => {
    const { feed, emit } = create();
    const subject = await collector();
    const pid = await feed(subject, expect.fail).start();
    emit("unreadable");
    expect(await exited(pid)).toMatchObject({ kind: "abnormal", cause: { message: "unreadable" } });
    expect(reports).toHaveLength(1);
    expect(isAlive(subject.owner)).toBe(true);
    await stop(subject);
  });

  test("does not start for a dead subject, or for what is not an address", async () => {
    const { source, feed } = create();
    const dead = await run((self) => self.inbox());
    await expect(feed(dead, String).start()).rejects.toMatchObject({ code: "NO_PROCESS" });
    expect(() => feed({ send() {} }, String)).toThrow("a subject or a name");
    expect(getEventListeners(source, "tick")).toEqual([]);
  });
});

test("an emitter's feed gets all of an event's arguments, and nothing once it has exited", async () => {
  const emitter = new EventEmitter();
  const subject = await collector();
  emitter.on("sum", (a) => a === 0 && kill(pid));
  const pid = await fromEmitter(emitter, "sum", subject, (a, b) => a + b).start();
  emitter.emit("sum", 1, 2);
  emitter.emit("sum", 0, 0);
  expect(await getState(subject)).toEqual([3]);
  await stop(subject);
});

test("an iterable's feed exits normally after the last item, and each start opens it anew", async () => {
  const subject = await collector();
  const recipe = fromAsyncIterable(async function* () {
    yield* [1, 2];
  }, subject);
  expect(await exited(await recipe.start())).toEqual({ kind: "normal" });
  await exited(await recipe.start());
  expect(await getState(subject)).toEqual([1, 2, 1, 2]);
  await stop(subject);
});

test("an endless iterable lets the event loop turn, and is closed at the exit", async () => {
  const closed = vi.fn();
  const subject = await actor({ init: () => 0, handle: (count) => count + 1 }).start();
  const pid = await fromAsyncIterable(async function* () {
    try {
      for (;;) yield null;
    } finally {
      closed();
    }
  }, subject).start();
  await nextTurn();
  await stop(pid);
  await vi.waitFor(() => expect(closed).toHaveBeenCalledOnce());
  expect(reports).toEqual([]);
  await stop(subject);
});

test("sources of the wrong kind are refused", async () => {
  const name = newName("collector");
  expect(() => fromEmitter(new EventTarget(), "tick", name, String)).toThrow("the emitter's on");
  expect(() => fromEventTarget(undefined, "tick", name, String)).toThrow("addEventListener");
  await expect(fromAsyncIterable(() => [1], name).start()).rejects.toThrow("Symbol.asyncIterator");
});
