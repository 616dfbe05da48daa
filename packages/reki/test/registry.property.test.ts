import { actor, type Context, stop } from "@rollcall/actor";
import { isAlive, kill, type Pid, spawn, tryCall } from "@rollcall/process";
import { explore, watchForLeaks } from "@rollcall/process/testing";
import { createRegistry } from "@rollcall/reki";
import fc from "fast-check";
import { expect, test } from "vitest";
import { crashReports } from "./fixtures.js";

const LIMIT = 2;
const key = fc.constantFrom("a", "b", "c");
const pause = fc.constantFrom(0, 0, 1, 5, 12);
const script = (ops: string[]) =>
  fc.array(fc.record({ op: fc.constantFrom(...ops), key, pause }), { minLength: 5, maxLength: 25 });

/** Runs each script in a process of its own against one registry, and checks what must hold at every instant. */
async function play(scripts, random: () => number, clock, failures: boolean) {
  const noLeaks = watchForLeaks();
  const lives: { key: string; pid: Pid }[] = [];
  const violations: string[] = [];
  const sent: string[] = [];
  const handled: string[] = [];
  const dawdle = ({ self }: Context<unknown>) => (random() < 0.5 ? self.sleep(random() * 8) : undefined);
  const worker = (key: string) =>
    actor({
      init(context: Context<{ id: string }>) {
        const others = lives.filter(({ pid }) => isAlive(pid));
        if (others.some((other) => other.key === key)) violations.push(`two actors for ${key}`);
        if (others.length >= LIMIT) violations.push("over the limit");
        lives.push({ key, pid: context.self.pid });
        if (failures && random() < 0.2) throw new Error("init");
        if (failures) context.self.trapExits(random() < 0.5);
        return dawdle(context)?.then(() => context) ?? context;
      },
      handle(context, { id, replyTo }) {
        handled.push(id);
        replyTo?.send(undefined);
        return context;
      },
      terminate: (context) => dawdle(context),
    });
  const registry = createRegistry({ worker, limit: LIMIT, queue: 3, idleTimeout: 10 });
  let running = await registry.start();
  const pending: Promise<unknown>[] = [];
  const note = (client: number, key: string) => sent[sent.push(`${client}${key}:${sent.length}`) - 1];
  const ops = {
    send: (key, client) => registry.ref(key).send({ id: note(client, key) }),
    call: (key, client) => tryCall(registry.ref(key), { id: note(client, key) }, { timeout: Infinity }),
    start: (key) => registry.lookupOrStart(key),
    hurry: (key) => registry.lookupOrStart(key, { timeout: 2 }),
    stop: (key) => registry.stop(key),
    stopDirectly: (key) => stop(registry.ref(key)),
    kill(key) {
      for (const life of lives) if (life.key === key) kill(life.pid);
    },
    async restart() {
      if (random() < 0.5) kill(running.owner);
      else await stop(running);
      running = await registry.start();
    },
  };
  const clients = scripts.map(
    (steps, client) =>
      new Promise<void>((resolve) =>
        spawn(async (self) => {
          for (const { op, key, pause } of steps) {
            pending.push(Promise.resolve(ops[op](key, client)).catch(() => {}));
            const listed = [...registry];
            if (listed.length !== registry.size) violations.push("size and iteration differ");
            if (listed.some(([, { owner }]) => !isAlive(owner))) violations.push("a dead actor is listed");
            if (pause > 0) await self.sleep(pause);
          }
          resolve();
        }),
      ),
  );
  await Promise.all(clients);
  await Promise.all(pending);
  await clock.advance(1000);
  expect(violations).toEqual([]);
  expect([registry.size, clock.pending]).toEqual([0, 0]);
  await stop(running);
  await noLeaks();
  return { sent, handled };
}

function check(ops: string[], failures: boolean, judge: (sent: string[], handled: string[]) => void) {
  crashReports();
  const property = fc.asyncProperty(
    fc.array(script(ops), { minLength: 1, maxLength: 3 }),
    fc.nat(),
    (scripts, seed) =>
      explore(
        async ({ random, clock }) => {
          const { sent, handled } = await play(scripts, random, clock, failures);
          for (const key of ["a", "b", "c"]) {
            judge(...[sent, handled].map((ids) => ids.filter((id) => id[1] === key)));
          }
        },
        { seed },
      ),
  );
  return fc.assert(property, { seed: 1, numRuns: 300 });
}

const orderly = ["send", "send", "call", "start", "hurry", "stop", "stopDirectly"];

test("through starts, stops and idle stops, a ref loses and reorders nothing", () =>
  check(orderly, false, (sent, handled) => expect(handled).toEqual(sent)));

test("through kills, failed starts and restarts, a key has one actor, the limit holds and every wait settles", () =>
  check([...orderly, "kill", "restart"], true, (sent, handled) =>
    expect(handled).toEqual(sent.filter((id) => handled.includes(id))),
  ));
