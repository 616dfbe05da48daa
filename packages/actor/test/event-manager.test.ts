import {
  addHandler,
  callHandler,
  eventManager,
  getState,
  listHandlers,
  notify,
  notifyAndWait,
  removeHandler,
  stop,
  swapHandler,
} from "@rollcall/actor";
import { isAlive, kill } from "@rollcall/process";
import { probe, settled } from "@rollcall/process/testing";
import { expect, test, vi } from "vitest";
import { failure, raise, stage } from "./scene.js";

const scene = stage();

const recorder = (id, overrides = {}) => ({
  id,
  init: (handover) => handover ?? [],
  handle: (events, event) => [...events, event],
  call(events, { replyTo }) {
    replyTo.send(events);
    return events;
  },
  terminate: vi.fn((events) => events),
  ...overrides,
});

test("each handler has its own state, and notifyAndWait waits for all of them", async () => {
  const manager = await eventManager().start();
  const order = [];
  const slow = recorder("slow", {
    handle: (events, event) => settled().then(() => order.push("slow") && [...events, event]),
  });
  await addHandler(manager, slow);
  notify(manager, 1);
  await addHandler(manager, recorder("fast", { handle: () => order.push("fast") }));
  await notifyAndWait(manager, 2);
  expect(order).toEqual(["slow", "slow", "fast"]);
  expect(await callHandler(manager, slow, {})).toEqual([1, 2]);
});

test.each([
  ["throws", () => raise("boom")],
  ["rejects", () => Promise.reject("boom")],
])("a handler that %s is removed and reported, and the others go on", async (_, handle) => {
  const manager = await eventManager().start();
  const bad = recorder("bad", { handle });
  for (const handler of [recorder("before"), bad, recorder("after")]) await addHandler(manager, handler);
  notify(manager, 1);
  notify(manager, 2);
  expect(await getState(manager)).toEqual([
    { id: "before", state: [1, 2] },
    { id: "after", state: [1, 2] },
  ]);
  expect([scene.crashes, bad.terminate.mock.calls]).toEqual([
    ["boom"],
    [[[], { kind: "threw", cause: "boom" }]],
  ]);
});

test("a swap hands the state over, and loses no event", async () => {
  const manager = await eventManager().start();
  await addHandler(manager, recorder("old"));
  notify(manager, 1);
  const swapping = swapHandler(manager, "old", recorder("new"));
  notify(manager, 2);
  await swapping;
  expect(await getState(manager)).toEqual([{ id: "new", state: [1, 2] }]);
});

test("what cannot be done is refused with a code, and changes nothing", async () => {
  const manager = await eventManager().start();
  await addHandler(manager, recorder("a", { call: undefined }));
  await addHandler(manager, recorder("b"));
  const errors = await Promise.all(
    [
      addHandler(manager, recorder("a")),
      swapHandler(manager, "a", recorder("b")),
      swapHandler(manager, "missing", recorder("c")),
      swapHandler(manager, "a", { id: "c" }),
      addHandler(manager, recorder("c", { init: () => raise("boom") })),
      callHandler(manager, recorder("missing"), {}),
      callHandler(manager, recorder("a"), {}),
    ].map(failure),
  );
  expect(errors.map(({ code }) => code)).toEqual([
    "DUPLICATE_ID",
    "DUPLICATE_ID",
    "UNKNOWN_ID",
    "INVALID_ARGUMENT",
    "INIT_FAILED",
    "UNKNOWN_ID",
    "UNHANDLED",
  ]);
  expect([await listHandlers(manager), await removeHandler(manager, "missing")]).toEqual([["a", "b"], false]);
});

test("a call that makes its handler throw fails, and the handler goes", async () => {
  const manager = await eventManager().start();
  const handler = recorder("a", { call: () => raise("boom") });
  await addHandler(manager, handler);
  expect(await failure(callHandler(manager, handler, {}))).toMatchObject({
    code: "HANDLER_FAILED",
    cause: "boom",
  });
  expect(await listHandlers(manager)).toEqual([]);
});

test("a tied handler goes with its process, and a successor with the same id stays", async () => {
  const manager = await eventManager().start();
  const [first, second] = [probe(), probe()];
  const handler = recorder("a");
  await addHandler(manager, handler, { tiedTo: first.subject });
  kill(first.owner);
  await addHandler(manager, handler, { tiedTo: second.subject });
  const replacing = [removeHandler(manager, "a"), addHandler(manager, handler)];
  kill(second.owner);
  await Promise.all(replacing);
  expect(await listHandlers(manager)).toEqual(["a"]);
  expect(handler.terminate.mock.calls.map(([, reason]) => reason.kind)).toEqual(["ownerExited", "removed"]);
});

test.each([
  ["stops", stop],
  ["is killed", ({ owner }) => kill(owner)],
])("when the manager %s, present and former subscribers live, and each has heard once", async (_, end) => {
  const manager = await eventManager().start();
  const [former, present] = [probe(), probe()];
  await addHandler(manager, recorder("former"), { tiedTo: former.subject });
  await addHandler(manager, recorder("present"), { tiedTo: present.subject });
  await removeHandler(manager, "former");
  await end(manager);
  await settled();
  expect([isAlive(former.owner), isAlive(present.owner)]).toEqual([true, true]);
  expect([...former.messages, ...present.messages]).toEqual([
    { type: "handlerRemoved", id: "former", reason: { kind: "removed" } },
    { type: "handlerRemoved", id: "present", reason: { kind: "managerExited" } },
  ]);
});
