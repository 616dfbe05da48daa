import { isAlive, kill, tryCall } from "@rollcall/process";
import { rendezvous } from "@rollcall/sworm";
import fc from "fast-check";
import { expect, test } from "vitest";
import { eventually, increment, openCluster, type Peer, range, status } from "./cluster.js";

const names = ["a", "b", "c"];
const keys = range(6);
const node = fc.nat(2);
const key = fc.constantFrom(...keys);
const turns = fc.nat(4);

async function pass(count: number) {
  for (let turn = 0; turn < count; turn++) await new Promise(setImmediate);
}

/** Every key has one live worker, and every node gives that worker's node. */
async function expectAgreement(cluster: ReturnType<typeof openCluster>, peers: Peer[]) {
  await eventually(() => {
    for (const each of keys) {
      const live = cluster.startsOf(each).filter(({ pid }) => isAlive(pid));
      expect(live.map(({ context }) => context.node)).toEqual([rendezvous(each, names)]);
      for (const { sworm } of peers) expect(sworm.registration(each)?.node).toBe(live[0]?.context.node);
    }
  });
}

test("whatever is drained and however late the replicas are, each sender's messages arrive once and in order", async () => {
  const step = fc.oneof(
    { weight: 5, arbitrary: fc.record({ type: fc.constant("send"), node, key, turns }) },
    fc.record({ type: fc.constantFrom("drain", "undrain"), node, turns }),
  );
  const delays = fc.array(fc.record({ log: fc.nat(6), frames: fc.nat(6), requests: fc.nat(3) }), {
    maxLength: 3,
  });
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 80 }), delays, async (steps, lateness) => {
      const cluster = openCluster();
      try {
        const peers = await cluster.addAll(names, { rebalance: { rate: Infinity } });
        await Promise.all(keys.map((each) => peers[0].sworm.register(each)));
        for (const [index, delay] of lateness.entries()) cluster.backend.delay(names[index] as string, delay);
        const commands: Promise<void>[] = [];
        for (const [index, step] of steps.entries()) {
          const { sworm } = peers[step.node] as Peer;
          if (step.type === "send") sworm.ref(step.key).send({ type: "note", item: index });
          else commands.push(sworm[step.type]());
          await pass(step.turns);
        }
        await Promise.all([...commands, ...peers.map(({ sworm }) => sworm.undrain())]);
        for (const [from, peer] of peers.entries()) {
          for (const each of keys) {
            const own = (index: unknown) => steps[index as number]?.node === from;
            const sent = steps.flatMap((step, index) =>
              step.type === "send" && step.key === each ? [index] : [],
            );
            expect((await status(peer, each)).log.filter(own)).toEqual(sent.filter(own));
          }
        }
        await expectAgreement(cluster, peers);
        expect(cluster.reports).toEqual([]);
      } finally {
        await cluster.close();
      }
    }),
    { seed: 7, numRuns: 30, endOnFailure: true },
  );
}, 120_000);

test("under racing starts, stops, crashes and drains, a key never has two workers, and a stop leaves nothing", async () => {
  const type = fc.constantFrom("register", "lookupOrStart", "call", "stop", "crash", "drain", "undrain");
  const step = fc.record({ type, node, key: fc.nat(1), turns });
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 10, maxLength: 50 }), async (steps) => {
      const cluster = openCluster();
      try {
        const peers = await cluster.addAll(names, { intensity: { restarts: Infinity, period: 0 } });
        const pending: Promise<unknown>[] = [];
        for (const { type, node, key, turns } of steps) {
          const peer = peers[node] as Peer;
          if (type === "crash") for (const { pid } of cluster.startsOf(key)) kill(pid);
          else if (type === "drain" || type === "undrain") pending.push(peer.sworm[type]());
          else
            pending.push(
              (type === "call" ? increment(peer, key) : peer.sworm[type](key)).catch(({ code }) => code),
            );
          await pass(turns);
        }
        await Promise.all(peers.map(({ sworm }) => sworm.undrain()));
        const codes = (await Promise.all(pending)).filter((outcome) => typeof outcome === "string");
        expect(codes.filter((code) => !["NAME_TAKEN", "CALLEE_DOWN", "INIT_FAILED"].includes(code))).toEqual(
          [],
        );
        for (const each of [0, 1]) await peers[each]?.sworm.stop(each);
        expect(await peers[2].sworm.registered()).toEqual([]);
        expect(cluster.starts.filter(({ pid }) => isAlive(pid))).toEqual([]);
        expect(await status(peers[2], 0)).toMatchObject({ count: 0, restoredFrom: undefined });
      } finally {
        await cluster.close();
      }
    }),
    { seed: 7, numRuns: 60, endOnFailure: true },
  );
}, 120_000);

test("through partitions, stalls and lost frames, no acknowledged increment is lost or doubled, and the nodes agree", async () => {
  const lease = 300;
  const fault = fc.record({
    type: fc.constantFrom("partition", "stall", "drop"),
    node,
    ms: fc.nat(2 * lease),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(fault, { minLength: 2, maxLength: 4 }), async (faults) => {
      const cluster = openCluster(lease);
      const { backend } = cluster;
      try {
        const peers = await cluster.addAll(names);
        await Promise.all(keys.map((each) => peers[0].sworm.register(each)));
        let running = true;
        const outcomes = keys.map(() => ({ acknowledged: [] as number[], doubtful: 0 }));
        const clients = peers.flatMap(({ sworm }) =>
          outcomes.map(async (outcome, each) => {
            while (running) {
              const result = await tryCall(sworm.ref(each), { type: "increment" }, { timeout: 20_000 });
              if (result.ok) outcome.acknowledged.push(result.value);
              else outcome.doubtful++;
              await new Promise((resolve) => setTimeout(resolve, 10));
            }
          }),
        );
        for (const { type, node, ms } of faults) {
          const name = names[node] as string;
          const heal = type === "drop" ? backend.drop((_from, to) => to === name) : backend[type](name);
          await new Promise((resolve) => setTimeout(resolve, ms));
          heal();
        }
        running = false;
        await Promise.all(clients);
        await expectAgreement(cluster, peers);
        for (const [each, { acknowledged, doubtful }] of outcomes.entries()) {
          const { count } = await eventually(() => status(peers[0], each));
          expect(new Set(acknowledged).size).toBe(acknowledged.length);
          expect(count).toBeGreaterThanOrEqual(Math.max(0, ...acknowledged));
          expect(count).toBeLessThanOrEqual(acknowledged.length + doubtful);
        }
      } finally {
        await cluster.close();
      }
    }),
    { seed: 7, numRuns: 8, endOnFailure: true },
  );
}, 120_000);
