import { setTimeout as sleep } from "node:timers/promises";
import type { Key } from "@rollcall/keys";
import { call, exited, kill, type Self, type Subject, selector } from "@rollcall/process";
import { createSworm, type WorkerContext } from "@rollcall/sworm";
import { via } from "@rollcall/via";
import { expect, test } from "vitest";
import {
  eventually,
  gate,
  increment,
  keyOn,
  type Peer,
  range,
  SHORT_LEASE,
  status,
  useCluster,
} from "./cluster.js";

const names = ["a", "b", "c"];

/** Sends numbered notes to each key on every turn of the event loop. Stopping gives how many each was sent. */
function stream({ node, sworm }: Peer, keys: Key[], label = node.name) {
  let sent = 0;
  const send = () => {
    for (const key of keys)
      (sent % 2 ? via(sworm, key) : sworm.ref(key)).send({ type: "note", item: [label, sent] });
    sent++;
    next = setImmediate(send);
  };
  let next = setImmediate(send);
  return () => {
    clearImmediate(next);
    return sent;
  };
}

function notesFrom(label: string, log: unknown[]) {
  return (log as [string, number][]).filter(([from]) => from === label).map(([, n]) => n);
}

test("a drain hands each worker's state on, and messages from every node wait and arrive in order", async () => {
  const cluster = useCluster();
  const peers = await cluster.addAll(names);
  const [a, b] = peers;
  const key = keyOn("b", names);
  await a.sworm.register(key);
  const heal = cluster.backend.delay("c", { log: 30, frames: 5 });
  const streams = peers.map((peer) => stream(peer, [key]));
  await status(a, key);
  await b.sworm.drain();
  expect(b.sworm.registration(key)?.node).toMatch(/a|c/);
  const sent = streams.map((stop) => stop());
  for (const [index, peer] of peers.entries()) {
    const { log, restoredFrom } = await status(peer, key);
    expect(notesFrom(peer.node.name, log)).toEqual(range(sent[index] ?? 0));
    expect(restoredFrom).toBe("handoff");
  }
  expect(await exited(cluster.start(0).pid)).toEqual({ kind: "shutdown", detail: "handoff" });
  heal();
});

test("a rolling restart of every node loses neither state nor messages, not even the restarted node's own", async () => {
  const cluster = useCluster();
  const peers = await cluster.addAll(names, { rebalance: { rate: 1000 } });
  const client = await cluster.add("client", { host: false });
  const keys = range(12);
  await Promise.all(keys.map((key) => client.sworm.register(key)));
  const sent = new Map<string, number>();
  const stopClient = stream(client, keys);
  for (const peer of peers) {
    const stopOwn = stream(peer, keys);
    await status(peer, 0);
    const stopped = peer.stop();
    await eventually(() => expect(client.sworm.hosts()).not.toContain(peer.node.name));
    sent.set(peer.node.name, stopOwn());
    await stopped;
    await cluster.addWith(peer.node.name, (node) => createSworm(node, "test", { worker: cluster.worker }));
  }
  sent.set("client", stopClient());
  for (const key of keys) {
    const { log } = await status(client, key);
    for (const [label, count] of sent) expect(notesFrom(label, log)).toEqual(range(count));
  }
  expect(cluster.reports).toEqual([]);
});

test("a drained node takes nothing until it is undrained, and any node can give the command", async () => {
  const cluster = useCluster();
  const [a] = await cluster.addAll(names);
  const key = keyOn("b", names);
  await a.sworm.drain({ node: "b" });
  expect(a.sworm.hosts()).toEqual(["a", "c"]);
  expect((await status(a, key)).node).not.toBe("b");
  await a.sworm.undrain({ node: "b" });
  await eventually(() => expect(a.sworm.registration(key)?.node).toBe("b"));
  await expect(a.sworm.drain({ node: "nobody" })).rejects.toMatchObject({ code: "NODE_UNREACHABLE" });
});

test("when the last host stops, its workers' states and messages wait for the next", async () => {
  const cluster = useCluster();
  const client = await cluster.add("client", { host: false });
  const a = await cluster.add("a");
  client.sworm.ref("key").send({ type: "note", item: 1 });
  await status(client, "key");
  await a.stop();
  expect(await client.sworm.registered()).toEqual([{ key: "key", worker: "default" }]);
  client.sworm.ref("key").send({ type: "note", item: 2 });
  await cluster.add("b");
  expect(await status(client, "key")).toMatchObject({ node: "b", log: [1, 2] });
});

test("a handoff is used once: after a crash, the successor starts from the checkpoint", async () => {
  const cluster = useCluster();
  const [a, b] = await cluster.addAll(["a", "b"]);
  const key = keyOn("b", ["a", "b"]);
  await increment(a, key);
  b.sworm.ref(key).send({ type: "note", item: "handed off" });
  // The first successor fails, so the second must be given the same state.
  cluster.hooks.init = () => cluster.starts.length === 2 && Promise.reject(new Error("not yet"));
  await b.sworm.drain();
  expect(await status(a, key)).toMatchObject({ count: 1, log: ["handed off"] });
  kill(cluster.start(2).pid);
  expect(await status(a, key)).toMatchObject({ count: 1, log: [], restoredFrom: "checkpoint" });
});

test("a worker that does not stop in time is killed, and moves with its checkpoint", async () => {
  const cluster = useCluster();
  const [a, b] = await cluster.addAll(["a", "b"], { shutdown: 30 });
  const key = keyOn("b", ["a", "b"]);
  await increment(b, key);
  b.sworm.ref(key).send({ type: "hold", until: gate().opened });
  await b.sworm.drain();
  expect(await exited(cluster.start(0).pid)).toEqual({ kind: "killed" });
  expect(await status(a, key)).toMatchObject({ node: "a", count: 1, restoredFrom: "checkpoint" });
});

test("messages wait through a handoff that takes several leases", async () => {
  const cluster = useCluster(SHORT_LEASE);
  const [a, b] = await cluster.addAll(["a", "b"], { shutdown: 20_000 });
  const key = keyOn("b", ["a", "b"]);
  await b.sworm.register(key);
  b.sworm.ref(key).send({ type: "hold", until: sleep(3.5 * SHORT_LEASE) });
  const drained = b.sworm.drain();
  await cluster.backend.settled();
  for (const peer of [a, b]) peer.sworm.ref(key).send({ type: "note", item: peer.node.name });
  await drained;
  await status(b, key);
  expect((await status(a, key)).log.sort()).toEqual(["a", "b"]);
});

test("a temporary worker moves like any other", async () => {
  const cluster = useCluster();
  const [a, b] = await cluster.addAll(["a", "b"], { restart: "temporary" });
  const key = keyOn("b", ["a", "b"]);
  await b.sworm.register(key);
  await b.sworm.drain();
  expect(await call(via(a.sworm, key), { type: "status" })).toMatchObject({
    node: "a",
    restoredFrom: "handoff",
  });
});

test("a worker that finishes over the messages ahead of its move is not started again", async () => {
  const cluster = useCluster();
  const [a, b] = await cluster.addAll(["a", "b"]);
  const key = keyOn("b", ["a", "b"]);
  const held = gate();
  const subject = await b.sworm.register(key);
  subject.send({ type: "hold", until: held.opened });
  subject.send({ type: "quit" });
  const drained = b.sworm.drain();
  await cluster.backend.settled();
  held.open();
  await drained;
  expect(await a.sworm.registered()).toEqual([]);
  expect(cluster.starts).toHaveLength(1);
});

test("a worker that is starting when its node is drained moves once it has started", async () => {
  const cluster = useCluster();
  const [a, b] = await cluster.addAll(["a", "b"]);
  const held = gate();
  cluster.hooks.init = () => held.opened;
  const registered = a.sworm.register(keyOn("b", ["a", "b"]));
  await eventually(() => expect(cluster.starts).toHaveLength(1));
  const drained = b.sworm.drain();
  await cluster.backend.settled();
  held.open();
  await drained;
  expect(await call(await registered, { type: "status" })).toMatchObject({
    node: "a",
    restoredFrom: "handoff",
  });
});

test("a hand-written worker takes part in a handoff by trapping exits", async () => {
  const cluster = useCluster();
  const seen: (number[] | undefined)[] = [];
  const worker = (_key: string, context: WorkerContext<number[]>) => ({
    start: (parent?: Self) =>
      new Promise<Subject<number>>((resolve) => {
        parent?.spawn(async (self) => {
          const inbox = self.inbox<number>();
          const numbers = context.restored ?? [];
          const next = selector()
            .select(inbox)
            .selectExits(() => undefined);
          seen.push(context.restored && [...numbers]);
          self.trapExits(true);
          resolve(inbox);
          for (let n = await self.receive(next); n !== undefined; n = await self.receive(next))
            numbers.push(n);
          context.handOff(numbers);
        });
      }),
  });
  const a = await cluster.addWith("a", (node) => createSworm(node, "test", { worker, rebalance: false }));
  await a.sworm.register("key");
  await cluster.addWith("b", (node) => createSworm(node, "test", { worker }));
  for (const n of range(3)) a.sworm.ref("key").send(n);
  await a.sworm.drain();
  expect(seen).toEqual([undefined, [0, 1, 2]]);
});
