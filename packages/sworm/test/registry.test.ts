import { actor, stop, supervisor } from "@rollcall/actor";
import { createNode } from "@rollcall/cluster";
import type { Key } from "@rollcall/keys";
import { call, exited, isAlive, kill, type ReplyTo } from "@rollcall/process";
import { probe } from "@rollcall/process/testing";
import { createSworm, type Registration, type WorkerContext } from "@rollcall/sworm";
import { via } from "@rollcall/via";
import { nameRegistryContract } from "@rollcall/via/testing";
import { describe, expect, test } from "vitest";
import { eventually, gate, increment, keyOn, openCluster, range, status, useCluster } from "./cluster.js";
import type { Message } from "./counter.js";

const names = ["a", "b", "c"];

describe("the contract of a NameRegistry", () => {
  const cases = nameRegistryContract<Key>({
    key: (index) => ["key", index],
    async create() {
      const cluster = openCluster();
      const [a] = await cluster.addAll(["a", "b"]);
      return { registry: a.sworm as never, dispose: cluster.close };
    },
  });
  for (const { title, run } of cases) test(title, run);
});

describe("starting", () => {
  test("a hundred starts of one key on three nodes run init once, and all get that worker", async () => {
    const cluster = useCluster();
    const peers = await cluster.addAll(names);
    const subjects = await Promise.all(range(100).map((n) => peers[n % 3]?.sworm.lookupOrStart(["room", 1])));
    const answers = await Promise.all(subjects.map((subject) => call(subject, { type: "status" })));
    expect(new Set(answers.map(({ token }) => token)).size).toBe(1);
    expect(cluster.starts).toHaveLength(1);
  });

  test("of many registrations of one key one succeeds, and the others learn who won", async () => {
    const peers = await useCluster().addAll(names);
    const results = await Promise.allSettled(range(12).map((n) => peers[n % 3]?.sworm.register("key")));
    const refusals = results.flatMap((result) => (result.status === "rejected" ? [result.reason] : []));
    expect(refusals.map(({ code }) => code)).toEqual(Array(11).fill("NAME_TAKEN"));
    expect(await call(refusals[0].owner as never, { type: "status" } as never)).toMatchObject({ count: 0 });
  });

  test("a worker that one node started on a second answers a third at once, with replication delayed", async () => {
    const cluster = useCluster();
    const [a, , c] = await cluster.addAll(names);
    const key = keyOn("b", names);
    const heal = cluster.backend.delay("c", { log: 500 });
    const subject = await a.sworm.register(key);
    expect(a.sworm.lookup(key)).toBe(subject);
    expect(c.sworm.lookup(key)).toBeUndefined();
    expect(await call(via(c.sworm, key), { type: "status" })).toMatchObject({ node: "b" });
    heal();
  });

  test("a start names a worker of the table, and its arguments reach every start of it unchanged", async () => {
    const cluster = useCluster();
    type Greet = { type: "greet"; replyTo: ReplyTo<string> };
    const workers = {
      greeter: (key: string, _context: WorkerContext, args: { words: string[] }) =>
        actor<string, Greet>({
          init: () => `${args.words.shift()} ${key}`,
          handle(text, { replyTo }) {
            replyTo.send(text);
            return text;
          },
        }),
    };
    const a = await cluster.addWith("a", (node) => createSworm(node, "test", { workers }));
    const args = { words: ["hello", "bye"] };
    const first = await a.sworm.register("ada", { worker: "greeter", args });
    expect(await call(first, { type: "greet" })).toBe("hello ada");
    kill(first.owner);
    expect(await call(via(a.sworm, "ada"), { type: "greet" })).toBe("hello ada");
    expect(args.words).toEqual(["hello", "bye"]);
    expect(await a.sworm.lookupOrStart("ada")).toBe(a.sworm.lookup("ada"));
    await expect(a.sworm.lookupOrStart("bob")).rejects.toMatchObject({ code: "UNKNOWN_WORKER" });
    await expect(call(a.sworm.ref("bob"), { type: "greet" })).rejects.toMatchObject({
      code: "UNKNOWN_WORKER",
    });
    await expect(a.sworm.register("bob", { worker: "constructor" } as never)).rejects.toMatchObject({
      code: "UNKNOWN_WORKER",
    });
    await expect(
      a.sworm.register("bob", { worker: "greeter", args: { words: [(() => {}) as never] } }),
    ).rejects.toMatchObject({ code: "CANNOT_TRAVEL" });
  });

  test("a failed start is shared by its callers, leaves nothing, and can be tried again", async () => {
    const cluster = useCluster();
    const peers = await cluster.addAll(names);
    const held = gate();
    cluster.hooks.init = () => held.opened.then(() => Promise.reject(new Error("no database")));
    const attempts = Promise.allSettled(
      peers.flatMap((peer) => [peer.sworm.lookupOrStart("key"), status(peer, "key")]),
    );
    await cluster.backend.settled();
    held.open();
    for (const attempt of await attempts) {
      expect(attempt).toMatchObject({ reason: { code: "INIT_FAILED", message: /no database/ } });
    }
    expect(cluster.starts).toHaveLength(1);
    expect(await peers[0].sworm.registered()).toEqual([]);
    cluster.hooks.init = () => {};
    expect(await increment(peers[1], "key")).toBe(1);
  });

  test("a slow start delays no other key, and one caller's timeout does not cancel it", async () => {
    const cluster = useCluster();
    const a = await cluster.add("a");
    const held = gate();
    cluster.hooks.init = (key) => key === "slow" && held.opened;
    const patient = status(a, "slow");
    await expect(a.sworm.lookupOrStart("slow", { timeout: 20 })).rejects.toMatchObject({ code: "TIMEOUT" });
    await status(a, "quick");
    held.open();
    await patient;
    expect(cluster.startsOf("slow")).toHaveLength(1);
  });

  test("a worker that finishes as it starts is run once", async () => {
    const cluster = useCluster();
    const [a] = await cluster.addAll(names);
    cluster.hooks.init = (_key, context) => context.stop();
    await a.sworm.register(keyOn("b", names));
    await expect(status(a, "other")).rejects.toMatchObject({ code: "NO_PROCESS" });
    expect(cluster.starts).toHaveLength(2);
    expect(await a.sworm.registered()).toEqual([]);
  });

  test("a ref starts a worker and a via name does not, and the two share one order", async () => {
    const [a] = await useCluster().addAll(names);
    const key = keyOn("b", names);
    await expect(call(via(a.sworm, key), { type: "status" })).rejects.toMatchObject({ code: "NO_PROCESS" });
    expect(await a.sworm.ref(key).whereis()).toBeUndefined();
    for (const item of range(20))
      (item % 2 ? via(a.sworm, key) : a.sworm.ref(key)).send({ type: "note", item });
    expect((await status(a, key)).log).toEqual(range(20));
  });

  test("a worker may take its own key as its name, and may be a supervisor", async () => {
    const { sworm } = await useCluster().addWith("a", (node) => {
      const own = createSworm<string, never>(node, "test", {
        worker: (key): never =>
          (key === "tree"
            ? supervisor({ children: [] })
            : actor({ name: via(own, key), init: () => 0, handle: () => 0 })) as never,
      });
      return own;
    });
    for (const key of ["named", "tree"]) expect(isAlive((await sworm.lookupOrStart(key)).owner)).toBe(true);
  });
});

describe("stopping", () => {
  test.for(["stop", "unregister"] as const)(
    "%s from any node ends a worker and its checkpoint",
    async (end) => {
      const cluster = useCluster();
      const [a, , c] = await cluster.addAll(names, { restart: "permanent" });
      const key = keyOn("b", names);
      await increment(a, key);
      expect(await c.sworm[end](key)).toBe(true);
      expect(isAlive(cluster.start(0).pid)).toBe(false);
      expect(c.sworm.lookup(key)).toBeUndefined();
      expect(await a.sworm[end](key)).toBe(false);
      expect(await a.sworm.registered()).toEqual([]);
      expect(await increment(a, key)).toBe(1);
    },
  );

  test("a worker that is still starting can be stopped", async () => {
    const cluster = useCluster();
    const a = await cluster.add("a");
    const held = gate();
    cluster.hooks.init = () => held.opened;
    const starting = a.sworm.lookupOrStart("key");
    await eventually(() => expect(cluster.starts).toHaveLength(1));
    const stopping = a.sworm.stop("key");
    await cluster.backend.settled();
    held.open();
    expect(await stopping).toBe(true);
    expect(isAlive(cluster.start(0).pid)).toBe(false);
    expect(isAlive((await starting).owner)).toBe(true);
  });

  test("a message that has been delivered does not revive its key after a stop", async () => {
    const cluster = useCluster();
    const [a, , c] = await cluster.addAll(names);
    const key = keyOn("b", names);
    await status(a, keyOn("b", names, "first"));
    const held = gate();
    cluster.hooks.init = () => held.opened;
    const registered = c.sworm.register(key);
    await eventually(() => expect(cluster.startsOf(key)).toHaveLength(1));
    await cluster.backend.settled();
    // The sender hears of the worker from the log, and its own question is answered only after the stop.
    const heal = cluster.backend.drop((from, to) => from === "b" && to === "a");
    a.sworm.ref(key).send({ type: "note", item: 1 });
    await cluster.backend.settled();
    held.open();
    await registered;
    await cluster.backend.settled();
    expect((await status(c, key)).log).toEqual([1]);
    await c.sworm.stop(key);
    heal();
    // The next frame shows the gap, which fails the question.
    await a.sworm.register(keyOn("b", names, "last"));
    await cluster.backend.settled();
    expect(cluster.startsOf(key)).toHaveLength(1);
  });

  test("whoever hears of a worker's exit and asks again gets a new one", async () => {
    const [a] = await useCluster().addAll(names);
    const key = keyOn("b", names);
    const first = await a.sworm.lookupOrStart(key);
    await stop(a.sworm.ref(key));
    const second = await a.sworm.lookupOrStart(key);
    expect(second).not.toBe(first);
    expect(await call(second, { type: "increment" })).toBe(1);
  });

  test("an idle worker stops, keeps its checkpoint, and misses no message", async () => {
    const cluster = useCluster();
    const [a] = await cluster.addAll(names, { idleTimeout: 0 });
    const key = keyOn("b", names);
    for (const n of range(20)) expect(await increment(a, key)).toBe(n + 1);
    expect(await exited(cluster.start(-1).pid)).toEqual({ kind: "shutdown", detail: "idle" });
    await eventually(async () => expect(await a.sworm.registered()).toEqual([]));
    expect(await increment(a, key)).toBe(21);
    await eventually(async () => expect(await a.sworm.registered()).toEqual([]));
    expect(await a.sworm.stop(key)).toBe(false);
    expect(await increment(a, key)).toBe(1);
  });
});

describe("an existing process", () => {
  test("holds its name against workers, is neither moved nor restarted, and survives unregister", async () => {
    const cluster = useCluster();
    const [a, b] = await cluster.addAll(names);
    const own = probe<Message>();
    expect(await a.sworm.registerName("key", own.subject)).toBe(true);
    await expect(b.sworm.register("key")).rejects.toMatchObject({ code: "NAME_TAKEN" });
    await a.sworm.drain();
    b.sworm.ref("key").send({ type: "crash" });
    expect(await own.next()).toEqual({ type: "crash" });
    expect(await b.sworm.unregister("key")).toBe(true);
    expect(isAlive(own.owner)).toBe(true);

    await a.sworm.registerName("key", own.subject);
    kill(own.owner);
    await eventually(async () => expect(await b.sworm.whereis("key")).toBeUndefined());
    expect(cluster.starts).toEqual([]);
  });

  test("cannot take a worker's name, and is stopped by stop", async () => {
    const [a, b] = await useCluster().addAll(names);
    const own = probe<Message>();
    await a.sworm.register("worker");
    expect(await a.sworm.registerName("worker", own.subject)).toBe(false);
    expect(await a.sworm.unregisterName("worker", own.subject)).toBe(false);
    await a.sworm.registerName("own", own.subject);
    expect(await b.sworm.stop("own")).toBe(true);
    expect(isAlive(own.owner)).toBe(false);
  });
});

describe("listing", () => {
  test("every node lists each name with its worker and node, and hears of its owners", async () => {
    const [a, , c] = await useCluster().addAll(names);
    const changes: Registration<Key, Message>[] = [];
    c.sworm.subscribe((change) => changes.push(change));
    const key = keyOn("b", names);
    await a.sworm.register(key);
    await a.sworm.registerName("own", probe<Message>().subject);
    expect(await c.sworm.registered()).toEqual([
      { key, worker: "default", node: "b", subject: c.sworm.lookup(key) },
      { key: "own", worker: undefined, node: "a", subject: c.sworm.lookup("own") },
    ]);
    expect(c.sworm.size).toBe(2);
    expect(c.sworm.reduce((keys, [each]) => keys.concat([each]), [] as Key[])).toEqual([key, "own"]);
    expect(c.sworm.registration(key)?.node).toBe("b");
    await c.sworm.stop(key);
    expect(c.sworm.registration(key)).toBeUndefined();
    expect(changes.map((change) => [change.key, change.node])).toEqual([
      [key, "b"],
      ["own", "a"],
      [key, undefined],
    ]);
  });

  test("two sworms on one node share nothing", async () => {
    const cluster = useCluster();
    const a = await cluster.add("a");
    await using other = createSworm<Key, Message>(a.node, "other");
    await other.start();
    await a.sworm.register("key");
    expect(await other.registered()).toEqual([]);
    expect(await other.registerName("key", probe<Message>().subject)).toBe(true);
  });
});

describe("misuse", () => {
  test("a sworm that is not running refuses starts, and one that is refuses a second start", async () => {
    const cluster = useCluster();
    const a = await cluster.add("a");
    const sworm = createSworm<Key, Message>(a.node, "other", { worker: cluster.worker });
    await expect(sworm.lookupOrStart("key")).rejects.toMatchObject({ code: "SWORM_NOT_RUNNING" });
    await expect(status({ sworm }, "key")).rejects.toMatchObject({ code: "SWORM_NOT_RUNNING" });
    await expect(a.sworm.start()).rejects.toMatchObject({ code: "SWORM_ALREADY_RUNNING" });
    await expect(createSworm(createNode(), "test").start()).rejects.toMatchObject({
      cause: { code: "NODE_NOT_RUNNING" },
    });
  });

  test.for([
    { host: "yes" },
    { placement: "hash" },
    { rebalance: true },
    { rebalance: { rate: 0 } },
    { restart: "always" },
    { idleTimeout: -1 },
    { intensity: { restarts: 1 } },
    { worker: 1 },
    { worker: actor({ init: () => 0, handle: () => 0 }) },
    { workers: [] },
    { workers: { a: { start() {}, shutdown: Number.NaN } } },
    { worker() {}, workers: { default() {} } },
  ])("the options %o are refused", (options) => {
    expect(() => createSworm(createNode(), "test", options as never)).toThrow(
      expect.objectContaining({ code: "INVALID_ARGUMENT" }),
    );
  });

  test("a bad key or a bad wait is refused, and starts nothing", async () => {
    const cluster = useCluster();
    const { sworm } = await cluster.add("a");
    expect(() => sworm.ref(undefined as never)).toThrow(expect.objectContaining({ code: "INVALID_KEY" }));
    await expect(sworm.register(Number.NaN)).rejects.toMatchObject({ code: "INVALID_KEY" });
    await expect(sworm.register("key", { timeout: -1 })).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
    await expect(sworm.register("key", { signal: AbortSignal.abort() })).rejects.toMatchObject({
      code: "ABORTED",
    });
    expect(cluster.starts).toEqual([]);
  });
});
