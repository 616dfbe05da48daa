import { inspect, isAlive, kill, newName, onExit, selector, spawn } from "@rollcall/process";
import { explore } from "@rollcall/process/testing";
import fc from "fast-check";
import { afterEach, expect, test } from "vitest";
import { codeOf, killLeftovers, puppet, virtualClock } from "./scene.js";

afterEach(killLeftovers);

const seeded = { seed: 20, numRuns: 150 };
const below = (limit) => fc.integer({ min: 0, max: limit - 1 });

test("order: one sender's messages keep their order across inboxes, under any interleaving", () =>
  explore(async ({ random }) => {
    const self = await puppet();
    const inboxes = [self.inbox(), self.inbox(), self.pid];
    const everything = selector()
      .select(inboxes[0])
      .select(inboxes[1])
      .selectOther((message) => message);
    for (const sender of [0, 1, 2]) {
      spawn(async (other) => {
        for (let n = 0; n < 8; n++) {
          inboxes[Math.floor(random() * 3)].send([sender, n]);
          if (random() < 0.5) await other.sleep(0);
        }
      });
    }
    const next = [0, 0, 0];
    for (let count = 0; count < 24; count++) {
      const [sender, n] = await self.receive(everything);
      expect(n).toBe(next[sender]++);
    }
  }));

test("order: a selector gives the oldest message that it takes, whatever was selected, dropped or overflowed", async () => {
  const clock = virtualClock();
  const step = fc.record({
    op: fc.constantFrom("send", "send", "select", "deselect", "receive"),
    at: below(9),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.array(step, { maxLength: 80, size: "max" }),
      fc.constantFrom(3, Infinity),
      async (steps, limit) => {
        const self = await puppet({ mailbox: { limit, overflow: "dropOldest" } });
        const inboxes = Array.from({ length: 9 }, () => self.inbox());
        const chosen = new Set();
        let current = selector();
        let model = [];
        for (const [n, { op, at }] of steps.entries()) {
          if (op === "send") {
            inboxes[at].send(n);
            model = [...model, { at, n }].slice(-limit);
          } else if (op === "receive") {
            const result = self.tryReceive(current, { timeout: 0 });
            await clock.advance(0);
            const expected = model.find((message) => chosen.has(message.at));
            model = model.filter((message) => message !== expected);
            expect((await result).value).toBe(expected?.n);
          } else {
            current = current[op](inboxes[at]);
            chosen[op === "select" ? "add" : "delete"](at);
          }
          expect([current.size, inspect(self.pid).mailboxSize]).toEqual([chosen.size, model.length]);
        }
      },
    ),
    seeded,
  );
});

test("one step: an exit takes exactly the processes that links reach, once each, and frees their names first", () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(below(7), below(7)), { maxLength: 12 }),
      fc.array(below(7), { maxLength: 3 }),
      async (links, trapping) => {
        const selves = await Promise.all(Array.from({ length: 7 }, () => puppet()));
        const names = selves.map(() => newName("n"));
        const hooks = [];
        for (const [index, self] of selves.entries()) {
          onExit(self.pid, () =>
            hooks.push([index, names.every((name) => !name.whereis() || isAlive(name.whereis().owner))]),
          );
          names[index].register(self.pid);
          self.trapExits(trapping.includes(index));
        }
        for (const [a, b] of links) selves[a].link(selves[b].pid);
        const neighbours = (at) => new Set(links.flatMap(([a, b]) => (a === at ? [b] : b === at ? [a] : [])));
        const dead = new Set([0]);
        for (const at of dead)
          for (const next of neighbours(at)) if (!trapping.includes(next)) dead.add(next);
        kill(selves[0].pid);
        expect(hooks.sort()).toEqual([...dead].sort().map((index) => [index, true]));
        for (const [index, { pid }] of selves.entries()) {
          const notices = [...neighbours(index)].filter((other) => dead.has(other)).length;
          expect(inspect(pid)?.mailboxSize).toBe(dead.has(index) ? undefined : notices);
        }
      },
    ),
    seeded,
  ));

test("nothing left: every call settles by whatever happens to it first, and holds no timer after", async () => {
  const clock = virtualClock();
  const codes = {
    reply: "resolved with 1",
    timeout: "TIMEOUT",
    abort: "ABORTED",
    callee: "CALLEE_DOWN",
    caller: "EXITED",
  };
  await fc.assert(
    fc.asyncProperty(fc.shuffledSubarray(Object.keys(codes), { minLength: 1 }), async (fates) => {
      const [caller, callee] = [await puppet(), await puppet()];
      const inbox = callee.inbox();
      const controller = new AbortController();
      const outcome = codeOf(caller.call(inbox, {}, { signal: controller.signal }));
      const { replyTo } = await callee.receive(inbox);
      const befall = {
        reply: () => replyTo.send(1),
        timeout: () => clock.advance(5000),
        abort: () => controller.abort(),
        callee: () => kill(callee.pid),
        caller: () => kill(caller.pid),
      };
      for (const fate of fates) {
        await befall[fate]();
        expect(clock.pending).toBe(0);
      }
      expect(await outcome).toBe(codes[fates[0]]);
    }),
    seeded,
  );
});
