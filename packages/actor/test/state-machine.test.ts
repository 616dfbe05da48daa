import { enterLoop, getState, stateMachine, stop } from "@rollcall/actor";
import { call, exited, newName, spawn } from "@rollcall/process";
import { settled } from "@rollcall/process/testing";
import { expect, test, vi } from "vitest";
import { failure, stage } from "./scene.js";

const scene = stage();

const note = (text) => (data, event) => ({ data: [...data, `${text}${event?.n ?? ""}`] });

const door = (spec = {}) =>
  stateMachine({
    init: () => ({ state: "locked", data: [] }),
    states: {
      locked: {
        on: {
          unlock: () => ({ state: "open" }),
          walk: () => ({ postpone: true }),
          knock: note("who is there"),
        },
      },
      open: {
        enter: async (data, _, from) => ({ data: [...data, `opened from ${from}`] }),
        on: { walk: note("walk "), unlock: () => ({ state: "open" }), lock: () => ({ state: "locked" }) },
        timeout: { after: 100, handle: (data) => ({ state: "locked", data: [...data, "timed out"] }) },
      },
    },
    on: {
      knock: note("come in"),
      status: (_, { replyTo }, { state }) => replyTo.send(state),
      go: (_, { to }) => to,
    },
    ...spec,
  });

function sendAll(machine, ...types) {
  for (const [n, type] of types.entries()) machine.send({ type, n });
}

test("a state's own handler comes before the one for all states", async () => {
  const machine = await door().start();
  sendAll(machine, "knock", "unlock", "knock");
  expect(await call(machine, { type: "status" })).toBe("open");
  expect((await getState(machine)).data).toEqual(["who is there0", "opened from locked", "come in2"]);
});

test("postponed events return in order after the entry action, ahead of the mailbox", async () => {
  const machine = await door().start();
  sendAll(machine, "walk", "walk", "unlock", "walk");
  expect((await getState(machine)).data).toEqual(["opened from locked", "walk 0", "walk 1", "walk 3"]);
});

test("events that are postponed again keep their order", async () => {
  const seen = [];
  const on = { job: () => ({ postpone: true }) };
  const machine = await stateMachine({
    init: () => ({ state: "a", data: undefined }),
    states: { a: { on }, b: { on }, c: { on: { job: (_, { n }) => void seen.push(n) } } },
    on: { next: (_data, _event, { state }) => ({ state: state === "a" ? "b" : "c" }) },
  }).start();
  sendAll(machine, "job", "job", "next", "job", "next", "job");
  await settled();
  expect(seen).toEqual([0, 1, 3, 5]);
});

test("a state's timeout runs from entry, through events that stay in the state", async () => {
  const machine = await door().start();
  sendAll(machine, "unlock");
  await scene.clock.advance(99);
  sendAll(machine, "unlock");
  await scene.clock.advance(1);
  expect(await getState(machine)).toEqual({ state: "locked", data: ["opened from locked", "timed out"] });
});

test("leaving the state cancels its timeout", async () => {
  const machine = await door().start();
  sendAll(machine, "unlock", "lock");
  await settled();
  expect(scene.clock.pending).toBe(0);
});

test.each(["lock", "constructor", undefined])(
  "the unhandled event %s fails its call and nothing else",
  async (type) => {
    const machine = await door().start();
    expect((await failure(call(machine, { type }))).code).toBe("UNHANDLED");
    expect(await call(machine, { type: "status" })).toBe("locked");
  },
);

test.each([[{ state: "ajar" }], [{ state: "toString" }], ["open"]])(
  "the transition %j is a crash that says what is wrong",
  async (to) => {
    const machine = await door().start();
    machine.send({ type: "go", to });
    expect((await exited(machine.owner)).cause.code).toBe("INVALID_ARGUMENT");
  },
);

test("a first state that does not exist fails the start", async () => {
  const error = await failure(door({ init: () => ({ state: "ajar" }) }).start());
  expect(error.message).toMatch(/one of "locked", "open", but got "ajar"/);
});

test("a hand-written process becomes a state machine, and terminate sees its last state", async () => {
  const name = newName("door");
  const terminate = vi.fn();
  spawn((self) => enterLoop(self, door({ name, terminate })));
  await settled();
  sendAll(name, "unlock");
  await stop(name);
  expect(terminate).toHaveBeenCalledWith(["opened from locked"], { kind: "normal" }, "open");
});
