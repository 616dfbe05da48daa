import { isAlive, kill, tryCall } from "@rollcall/process";
import { useVirtualClock } from "@rollcall/process/testing";
import { via } from "@rollcall/via";
import fc from "fast-check";
import { expect, test } from "vitest";
import { echo, seed, trio, upTo } from "./cluster.js";

const lease = 1000;
const KEYS = 2;

const act = fc.record({
  kind: fc.constantFrom(
    ...["claim", "claim", "send", "send", "send", "count", "count", "kill"],
    ...["partition", "stall", "delay", "drop", "heal", "heal", "wipe", "failover"],
  ),
  node: fc.nat(2),
  key: fc.nat(KEYS - 1),
  // Turns of the event loop catch an operation half done; milliseconds let leases run out.
  turns: fc.nat(3),
  ms: fc.constantFrom(0, 0, 0, 30, 250, 700, 1100),
});

async function play(acts, clock) {
  const { backend, ...named } = await trio({ lease, timeout: 2 * lease });
  const sites = Object.values(named);
  const counters = sites.map(({ runtime }) => runtime.table("counters"));
  await sites[0].runtime.write([counters[0].put("n", 0, { owner: "durable" })]);
  await backend.settled();

  const wins = upTo(KEYS).map(() => []);
  const notes = [];
  const violations = [];
  const pending = [];
  const count = { acknowledged: 0, unknown: 0 };
  let heals = [];
  let failOver = backend.lagReplica();
  let sent = 0;
  let lostData = false;

  const perform = {
    async claim({ names }, key) {
      const owner = await echo({ notes }).start();
      const result = await names.claim(key, owner).catch(() => undefined);
      if (!result?.won) return;
      if (wins[key].some((win) => isAlive(win.owner.owner)) && isAlive(owner.owner))
        violations.push("two owners");
      if (wins[key].some(({ token }) => token >= result.claim.token)) violations.push("a token went back");
      wins[key].push({ owner, token: result.claim.token });
    },
    send({ names, node }, key) {
      via(names, key).send({ type: "note", value: [`${node.name} ${key}`, ++sent] });
      return tryCall(via(names, key), { type: "echo" }, { timeout: 3 * lease });
    },
    count: ({ runtime }) =>
      runtime
        .table("counters")
        .update("n", (n) => n + 1)
        .then(
          () => count.acknowledged++,
          ({ code }) => code === "OUTCOME_UNKNOWN" && count.unknown++,
        ),
    kill: (_, key) => wins[key].length > 0 && kill(wins[key].at(-1).owner.owner),
    partition: ({ node }) => heals.push(backend.partition(node.name)),
    stall: ({ node }) => heals.push(backend.stall(node.name)),
    drop: ({ node }) => heals.push(backend.drop((from) => from === node.name)),
    delay: ({ node }, key) =>
      heals.push(backend.delay(node.name, key ? { log: 400 } : { frames: 60, requests: 120 })),
    heal() {
      for (const heal of heals) heal();
      heals = [];
    },
    wipe() {
      lostData = true;
      backend.wipe();
    },
    failover() {
      lostData = true;
      const next = backend.lagReplica();
      failOver();
      failOver = next;
    },
  };
  const pass = async (ms) => {
    for (let left = ms; left > 0; left -= 50) {
      await clock.advance(Math.min(left, 50));
      for (const _ of upTo(4)) await new Promise(setImmediate);
    }
  };

  for (const { kind, node, key, turns, ms } of acts) {
    pending.push(perform[kind](sites[node], key));
    for (const _ of upTo(turns)) await new Promise(setImmediate);
    await pass(ms);
  }
  perform.heal();
  await pass(4 * lease);
  await Promise.all(pending);
  await Promise.all(sites.map(({ runtime }) => runtime.sync()));

  expect(violations).toEqual([]);
  expect(sites.map(({ node }) => [node.status, node.members().length])).toEqual(sites.map(() => ["up", 3]));
  for (const key of upTo(KEYS)) {
    const living = wins[key].find(({ owner }) => isAlive(owner.owner));
    expect(sites.map(({ names }) => names.peek(key)?.token)).toEqual(sites.map(() => living?.token));
  }
  const totals = counters.map((table) => table.get("n")?.value);
  expect(totals).toEqual(sites.map(() => totals[0]));
  expect(totals[0] ?? 0).toBeLessThanOrEqual(count.acknowledged + count.unknown);
  if (!lostData) expect(totals[0]).toBeGreaterThanOrEqual(count.acknowledged);
  const last = new Map();
  for (const [path, number] of notes) {
    expect(number).toBeGreaterThan(last.get(path) ?? 0);
    last.set(path, number);
  }
  await Promise.all(sites.map(({ node }) => node.stop()));
}

test("under any faults a name has one owner, tokens grow, updates apply once, order holds and the nodes agree", async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(act, { minLength: 5, maxLength: 40, size: "max" }), async (acts) => {
      const clock = useVirtualClock();
      try {
        await play(acts, clock);
      } finally {
        clock.restore();
      }
    }),
    { seed, numRuns: Number(process.env.ROLLCALL_RUNS ?? 100) },
  );
}, 120_000);
