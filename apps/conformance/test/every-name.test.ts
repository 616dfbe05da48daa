import {
  actor,
  dynamicSupervisor,
  eventManager,
  getState,
  stateMachine,
  stop,
  supervisor,
} from "@rollcall/actor";
import { createGlobalNames, createNode, memoryBackend } from "@rollcall/cluster";
import { createGproc } from "@rollcall/gproc";
import { createGlobalGproc } from "@rollcall/gproc/cluster";
import { call, isAlive, newName, run, selector, sendAfter } from "@rollcall/process";
import { probe } from "@rollcall/process/testing";
import { createRegistry } from "@rollcall/reki";
import { createSworm } from "@rollcall/sworm";
import { createPlainRegistry, via } from "@rollcall/via";
import { describe, expect, onTestFinished, test } from "vitest";

async function running(startable) {
  const started = await startable.start();
  onTestFinished(() => stop(started));
  return startable;
}

/** The same registry for the behaviour and for its clients. */
const local = (make) => async () => {
  const registry = await make();
  return [registry, registry];
};

/** The behaviour's registry on one node, and its clients' on another. */
const clustered = (make) => async () => {
  const backend = memoryBackend();
  const onNode = async () => make(await running(createNode({ backend, lease: 60_000 })));
  return [await onNode(), await onNode()];
};

function promising() {
  const methods = Object.entries(createPlainRegistry());
  return Object.fromEntries(methods.map(([name, method]) => [name, async (...given) => method(...given)]));
}

const registries = {
  "the plain registry": local(createPlainRegistry),
  "a registry that answers with promises": local(promising),
  gproc: local(() => createGproc().names),
  reki: local(() => running(createRegistry())),
  "global names": clustered(createGlobalNames),
  "a sworm": clustered((node) => running(createSworm(node, "named", { workers: {} }))),
  "global gproc": clustered((node) => createGlobalGproc(node).names),
};

/** Each gives the name to start under, and a function that makes the name anew for each use. */
const names = {
  async newName() {
    const name = newName("n");
    return [name, () => name];
  },
};
for (const [kind, make] of Object.entries(registries)) {
  for (const value of [undefined, "a value"]) {
    names[`${kind}, with ${value ?? "no value"}`] = async () => {
      const [home, away] = await make();
      return [via(home, "key", value), () => via(away, "key")];
    };
  }
}

const ready = (state, { replyTo }) => replyTo.send([]) ?? state;

/** Each answers its request with an empty list. */
const behaviours = {
  "an actor": [(name) => actor({ name, init: () => 0, handle: ready }), "ready"],
  "a state machine": [
    (name) =>
      stateMachine({
        name,
        init: () => ({ state: "on", data: undefined }),
        states: { on: { on: { ready } } },
      }),
    "ready",
  ],
  "an event manager": [(name) => eventManager({ name }), "handlers"],
  "a supervisor": [(name) => supervisor({ name, children: [] }), "children"],
  "a dynamic supervisor": [(name) => dynamicSupervisor({ name }), "children"],
};

describe.each(Object.keys(names))("through %s", (kind) => {
  test.each(Object.keys(behaviours))(
    "calls, sends, timers, monitors and stop all reach %s",
    async (behaviour) => {
      const [make, type] = behaviours[behaviour];
      const [own, name] = await names[kind]();
      const { owner } = await make(own).start();
      await expect(make(name()).start()).rejects.toMatchObject({ code: "NAME_TAKEN" });

      const replies = probe();
      name().send({ type, replyTo: replies.subject });
      sendAfter(name(), 1, { type, replyTo: replies.subject });
      expect([await call(name(), { type }), await replies.next(), await replies.next()]).toEqual([
        [],
        [],
        [],
      ]);
      expect(await getState(own)).toBeDefined();

      const down = await run(async (self) => {
        self.monitor((await name().whereis()).owner);
        await stop(name());
        return self.receive(selector().selectMonitors((down) => down));
      });
      expect([down.pid.id, down.reason, isAlive(owner)]).toEqual([owner.id, { kind: "normal" }, false]);
      await stop(await make(own).start());
    },
  );
});
