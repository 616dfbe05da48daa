import { isAlive, kill, RollcallError } from "@rollcall/process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parties } from "../party.js";
import { standBy, threeNodes } from "./nodes.js";

const operations = {
  register: (gproc, one) => gproc.names.register("k", one.inbox),
  standBy: (gproc, one) => standBy(gproc.names, "k", one),
  unregister: (gproc, one) => gproc.names.unregister("k", one.pid),
  giveAway: (gproc, one, other) => gproc.names.giveAway("k", one.pid, { name: other }),
  goodbye: (gproc, one) => gproc.goodbye(one.pid),
  exit: (_, one) => kill(one.pid),
};

const step = fc.record({
  op: fc.constantFrom(...Object.keys(operations), "register", "standBy"),
  who: fc.nat(5),
  other: fc.nat(5),
  awaited: fc.boolean(),
});
const delays = fc.array(fc.record({ log: fc.nat(2), requests: fc.nat(2) }), { minLength: 3, maxLength: 3 });

const EXPECTED = ["NAME_TAKEN", "NOT_REGISTERED", "NO_PROCESS"];

async function race(steps, lateness) {
  const { a, b, c, nodes, backend } = await threeNodes();
  const gprocs = [a, b, c];
  const [cast, followers] = [await parties(6), await parties(3)];
  for (const [who, { inbox }] of cast.entries()) await gprocs[who % 3].names.register(who, inbox);
  for (const [index, { names }] of gprocs.entries()) {
    await names.monitor("k", followers[index].inbox, { mode: "follow" });
    backend.delay(nodes[index].name, lateness[index]);
  }
  const running = [];
  for (const { op, who, other, awaited } of steps) {
    const done = Promise.resolve(operations[op](gprocs[who % 3], cast[who], other)).catch((error) => {
      if (!(error instanceof RollcallError && EXPECTED.includes(error.code))) throw error;
    });
    running.push(done);
    if (awaited) await done;
  }
  await Promise.all(running);
  await backend.settled();

  const owners = gprocs.map(({ names }) => names.where("k")?.owner.id);
  expect(owners, "every replica has the same owner").toEqual(Array(3).fill(owners[0]));
  const stories = await Promise.all(
    followers.map(async ({ drain }) => (await drain()).map(({ type, owner }) => [type, owner?.owner.id])),
  );
  expect(stories, "every node tells the same story").toEqual(Array(3).fill(stories[0]));
  expect(stories[0].at(-1)[1], "the story ends with the owner").toBe(owners[0]);
  for (const [who, one] of cast.entries()) {
    if (owners[0] !== undefined || !isAlive(one.pid)) continue;
    expect(await gprocs[who % 3].names.demonitorAll("k", one.inbox), "a free name has no standby").toBe(0);
  }
  await Promise.all(nodes.map((node) => node.stop()));
}

test("however operations on one name race over slow nodes, all agree on its owner and its history", async () => {
  await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 20 }), delays, race), {
    seed: 6,
    numRuns: 60,
  });
}, 120_000);
