import { stop, supervisor } from "@rollcall/actor";
import { createGlobalNames, memoryBackend } from "@rollcall/cluster";
import { call, exited, isAlive, kill, run, selector } from "@rollcall/process";
import { via } from "@rollcall/via";
import { expect, test } from "vitest";
import { carry, echo, idle, type Message, SHORT, site, trio, until, upTo } from "./cluster.js";

test("a name is in its own node's replica as soon as it is registered, with its value and token", async () => {
  const { a, backend } = await trio();
  backend.delay("a", { log: 60_000 });
  const owner = await echo({ name: via(a.names, ["room", 1], { topic: "tea" }) }).start();
  expect(a.names.peek(["room", 1])).toEqual({
    key: ["room", 1],
    owner,
    value: { topic: "tea" },
    token: expect.any(Number),
  });
  expect([...a.names].map(({ key }) => key)).toEqual([["room", 1]]);
});

test("a name works on every node once its registration has returned, however late replication is", async () => {
  const { a, b, c, backend } = await trio();
  backend.delay("b", { log: 60_000 });
  backend.delay("c", { log: 60_000 });
  await echo({ name: via(a.names, "late") }).start();
  expect(b.names.peek("late")).toBeUndefined();
  expect(await call(via(b.names, "late"), { type: "echo", value: 1 })).toBe(1);
  expect((await c.names.whereis("late"))?.owner.node).toBe("a");
});

test("routing to a known name asks the engine nothing", async () => {
  const { a, b, backend } = await trio();
  await echo({ name: via(a.names, "known") }).start();
  await backend.settled();
  const undo = backend.delay("b", { requests: 1000 });
  const answers: string[] = [];
  const asked = b.runtime.sync().then(() => answers.push("engine"));
  await call(via(b.names, "known"), { type: "echo" }).then(() => answers.push("owner"));
  await asked;
  undo();
  expect(answers).toEqual(["owner", "engine"]);
});

test("a call to a name that nobody holds fails at once", async () => {
  const { a } = await trio();
  await expect(call(via(a.names, "nobody"), { type: "echo" }, { timeout: Infinity })).rejects.toMatchObject({
    code: "NO_PROCESS",
  });
});

test("of a hundred claims from three nodes one wins, and the others learn who", async () => {
  const { a, b, c } = await trio();
  const sites = upTo(100).map((index) => [a, b, c][index % 3]);
  const results = await Promise.all(sites.map(({ names }) => names.claim("prize", idle())));
  expect(results.filter(({ won }) => won)).toHaveLength(1);
  expect(new Set(results.map(({ claim }, index) => sites[index].runtime.idOf(claim.owner))).size).toBe(1);
});

test("each new holder gets a greater token", async () => {
  const { a, b } = await trio();
  const tokens: number[] = [];
  for (const { names } of [a, b, a, b]) {
    const owner = idle();
    tokens.push((await names.claim("turn", owner)).claim.token);
    expect(await names.unregisterName("turn", idle())).toBe(false);
    expect(await names.unregisterName("turn", owner)).toBe(true);
  }
  expect(tokens).toEqual([...new Set(tokens)].sort((x, y) => x - y));
});

test("a name is free on any node that has heard of its owner's exit", async () => {
  const { a, b, backend } = await trio();
  const owner = await echo({ name: via(a.names, "seat") }).start();
  const remote = await b.names.whereis("seat");
  await run(async (self) => {
    self.monitor(remote.owner);
    await backend.settled();
    // The owner's node has a write out, so its release waits behind the late answer.
    const undo = backend.delay("a", { requests: 500 });
    const held = a.runtime.sync();
    await new Promise(setImmediate);
    kill(owner.owner);
    expect(a.names.peek("seat")).toBeUndefined();
    await self.receive(selector().selectMonitors((down) => down));
    expect(b.names.peek("seat")).toBeUndefined();
    expect((await b.names.claim("seat", self.pid)).won).toBe(true);
    await held;
    undo();
    await a.runtime.sync();
    expect(await b.names.whereis("seat")).toBe(self.pid);
  });
});

test("a supervisor restarts a named actor under its name", async () => {
  const { a, b } = await trio();
  const child = echo({ name: via(a.names, "phoenix") });
  const tree = await supervisor({ children: [child] }).start();
  const first = tree.child(child);
  kill(first.owner);
  await until(() => tree.child(child) && tree.child(child) !== first);
  expect(await call(via(b.names, "phoenix"), { type: "echo", value: "back" })).toBe("back");
  await stop(via(b.names, "phoenix"));
  await stop(tree);
});

test("a process of another node can be registered, and its name goes when it exits", async () => {
  const { a, b, c } = await trio();
  const local = await echo().start();
  expect(await b.names.registerName("lent", await carry(local, a, b))).toBe(true);
  expect(await a.names.whereis("lent")).toBe(local);
  kill(local.owner);
  await until(async () => (await c.names.whereis("lent")) === undefined);
  expect(await a.names.claim("lent", local)).toEqual({ won: false, claim: undefined });
});

test("messages that a stale route did not deliver reach the new owner, in order", async () => {
  const { a, b, c, backend } = await trio();
  const first = await echo({ name: via(a.names, "mover") }).start();
  await call(via(c.names, "mover"), { type: "echo" });
  backend.delay("c", { log: 60_000 });
  await stop(first);
  await a.runtime.sync();
  await echo({ name: via(b.names, "mover") }).start();
  const name = via(c.names, "mover");
  for (const value of upTo(300)) {
    name.send({ type: "note", value });
    if (value % 10 === 0) await new Promise(setImmediate);
  }
  expect(await call(name, { type: "notes" })).toEqual(upTo(300));
});

test("a call by name to a node that is not listening waits, and arrives once", async () => {
  const { a, b, backend } = await trio({ lease: 3000 });
  await echo({ name: via(a.names, "away") }).start();
  const name = via(b.names, "away");
  await call(name, { type: "echo" });
  const heal = backend.partition("a");
  name.send({ type: "note", value: 1 });
  const pending = call(name, { type: "notes" }, { timeout: 20_000 });
  await backend.settled();
  heal();
  expect(await pending).toEqual([1]);
});

test("a message that may have been delivered is never routed again", async () => {
  const { a, b, backend } = await trio({ lease: 3000 });
  await echo({ name: via(a.names, "once") }).start();
  const name = via(b.names, "once");
  await call(name, { type: "echo" });
  backend.drop((from) => from === "a");
  name.send({ type: "note", value: 1 });
  await backend.settled();
  backend.partition("b")();
  await backend.settled();
  expect(await call(via(a.names, "once"), { type: "notes" })).toEqual([1]);
});

test("the owner on a stalled node is fenced before its replacement can claim the name", async () => {
  const { a, b, backend } = await trio({ lease: SHORT });
  const old = await echo({ name: via(a.names, "one") }).start();
  const { token } = a.names.peek("one");
  const heal = backend.stall("a");
  const heir = idle();
  await until(async () => (await b.names.claim("one", heir)).won);
  expect(isAlive(old.owner)).toBe(false);
  expect(await exited(old.owner)).toEqual({ kind: "noconnection" });
  expect(b.names.peek("one").token).toBeGreaterThan(token);
  heal();
  await a.node.ready();
  expect((await a.names.whereis("one"))?.owner.node).toBe("b");
});

test("after a pause past the lease, an owner is handed no message although no timer has run", async () => {
  const { a } = await trio({ lease: SHORT });
  const notes: unknown[] = [];
  const owner = await echo({ name: via(a.names, "sleeper"), notes }).start();
  const bystander = await echo().start();
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, SHORT);
  expect(a.runtime.holdsLease()).toBe(false);
  owner.send({ type: "note", value: "too late" });
  expect(await call(bystander, { type: "echo", value: "unharmed" })).toBe("unharmed");
  expect(isAlive(owner.owner)).toBe(false);
  expect(notes).toEqual([]);
});

test("a process that has given its name up is not fenced", async () => {
  const { a, backend } = await trio({ lease: SHORT });
  const owner = idle();
  await a.names.claim("brief", owner);
  await a.names.unregisterName("brief", owner);
  backend.partition("a");
  await until(() => a.node.status === "fenced");
  expect(isAlive(owner)).toBe(true);
});

test("a claim whose caller gave up waiting does not stay behind", async () => {
  const { a, b, backend } = await trio();
  const heal = backend.stall("a");
  await expect(a.names.claim("ghost", idle(), undefined, { timeout: 200 })).rejects.toMatchObject({
    code: "OUTCOME_UNKNOWN",
  });
  heal();
  await a.runtime.sync();
  expect(await b.names.whereis("ghost")).toBeUndefined();
});

test("scopes and namespaces do not see each other, whatever their text", async () => {
  const backend = memoryBackend();
  const [one, two] = ["x", "x:y"].map((namespace) => site({ backend, namespace, name: "same" }));
  await Promise.all([one.node.start(), two.node.start()]);
  const scoped = createGlobalNames<Message>(one.node, 'global"]\n');
  for (const names of [one.names, two.names, scoped])
    expect((await names.claim("\nkey", idle())).won).toBe(true);
  expect(one.node.members()).toHaveLength(1);
});

test("a bad key or value is refused, and claims nothing", async () => {
  const { a } = await trio();
  await expect(a.names.claim(undefined as never, idle())).rejects.toMatchObject({ code: "INVALID_KEY" });
  await expect(a.names.claim("k", idle(), Symbol())).rejects.toMatchObject({ code: "CANNOT_TRAVEL" });
  await expect(a.names.claim("k", {} as never)).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
  expect([...a.names]).toEqual([]);
});

test("a node that learns from the log that its lease has ended fences its owners", async () => {
  const memory = memoryBackend();
  let endLease = () => {};
  const backend = {
    async connect(options) {
      const connection = await memory.connect(options);
      const { renew, leave } = connection.coordination;
      connection.coordination.renew = (session) => {
        endLease = () => leave(session);
        return renew(session);
      };
      return connection;
    },
  };
  const { node, names } = site({ backend });
  await node.start();
  const owner = idle();
  await names.claim("key", owner);
  endLease();
  await memory.settled();
  expect(isAlive(owner)).toBe(false);
  await node.ready();
});

test("a burst by name that overflows the buffer is routed again, and arrives whole", async () => {
  const { a, b } = await trio({ maxBufferSize: 16 * 1024, lease: 3000 });
  await echo({ name: via(a.names, "sink") }).start();
  const name = via(b.names, "sink");
  await call(name, { type: "echo" });
  for (const value of upTo(3000)) name.send({ type: "note", value });
  expect(await call(name, { type: "notes" }, { timeout: 20_000 })).toEqual(upTo(3000));
});
