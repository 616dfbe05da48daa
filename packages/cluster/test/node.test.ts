import { stop, supervisor } from "@rollcall/actor";
import { createNode, memoryBackend } from "@rollcall/cluster";
import { call, exited, isAlive, kill, setCrashReporter } from "@rollcall/process";
import { via } from "@rollcall/via";
import { expect, onTestFinished, test } from "vitest";
import { carry, codes, echo, idle, SHORT, site, trio, until, upTo } from "./cluster.js";

const namesOf = ({ node }: ReturnType<typeof site>) => node.members().map(({ name }) => name);

test("nodes with no backend share one in memory, under generated names", async () => {
  const [one, two] = [site({ namespace: "embedded" }), site({ namespace: "embedded" })];
  await one.node.start();
  await two.node.start();
  expect(namesOf(two)).toEqual([one.node.name, two.node.name]);
  expect(one.node.name).not.toBe(two.node.name);
});

test("members come and go with events", async () => {
  const { a, b, backend } = await trio();
  expect(namesOf(a)).toEqual(["a", "b", "c"]);
  const member = b.node.member;
  a.events.length = 0;
  await b.node.stop();
  await backend.settled();
  expect(a.events).toEqual([{ type: "down", member }]);
  await b.node.start();
  await backend.settled();
  expect(a.events.at(-1)).toEqual({ type: "up", member: b.node.member });
  expect(b.node.member?.id).not.toBe(member?.id);
});

test("five nodes that boot together all serve", async () => {
  const backend = memoryBackend();
  const sites = upTo(5).map(() => site({ backend }));
  const won = await Promise.all(
    sites.map(async ({ node, names }) => {
      await node.start();
      return (await names.claim(node.name, idle())).won;
    }),
  );
  expect(won).toEqual([true, true, true, true, true]);
});

test("a node that stops in order and returns under its name is reachable at once", async () => {
  const { a, b, backend } = await trio();
  const old = await echo({ name: via(a.names, "service") }).start();
  await call(via(b.names, "service"), { type: "echo" });
  await a.node.stop();
  expect(await exited(old.owner)).toEqual({ kind: "shutdown" });
  const again = site({ backend, name: "a" });
  await again.node.start();
  await echo({ name: via(again.names, "service") }).start();
  expect(await call(via(b.names, "service"), { type: "echo", value: 2 })).toBe(2);
});

test("a node that crashed can return under its name once its lease has run out", async () => {
  const backend = memoryBackend();
  const crashed = site({ backend, name: "a", lease: SHORT });
  const pid = (await crashed.node.start()).owner;
  const heal = backend.partition("a");
  kill(pid);
  await crashed.node.stop();
  heal();
  const again = site({ backend, name: "a", lease: SHORT });
  await again.node.start();
  expect(namesOf(again)).toEqual(["a"]);
});

test("a name in use, another lease and a second start are each refused", async () => {
  const { a, backend } = await trio({ lease: 2000 });
  await expect(site({ backend, name: "a", lease: 2000 }).node.start()).rejects.toMatchObject({
    code: "NODE_NAME_TAKEN",
  });
  await expect(site({ backend, lease: 3000 }).node.start()).rejects.toMatchObject({ code: "LEASE_MISMATCH" });
  await expect(a.node.start()).rejects.toMatchObject({ code: "NODE_ALREADY_RUNNING" });
  expect(namesOf(a)).toEqual(["a", "b", "c"]);
});

test("a start that failed can be tried again", async () => {
  const backend = memoryBackend();
  const { node } = site({ backend, name: "a" });
  const heal = backend.partition("a");
  await expect(node.start()).rejects.toMatchObject({ code: "ENGINE_UNAVAILABLE" });
  expect(node.status).toBe("stopped");
  heal();
  await node.start();
  expect(node.status).toBe("up");
});

test("a stop during the start rejects the start", async () => {
  const backend = memoryBackend();
  const { node } = site({ backend, name: "a", timeout: 100 });
  backend.stall("a");
  const starting = node.start().catch((error) => error);
  await backend.settled();
  await node.stop();
  expect(await starting).toMatchObject({ code: "EXITED" });
  expect(node.status).toBe("stopped");
});

test("a supervisor restarts a killed node, and stops it with itself", async () => {
  const { node, names } = site({ backend: memoryBackend() });
  const service = echo({ name: via(names, "service") });
  const tree = await supervisor({ strategy: "restForOne", children: [node, service] }).start();
  const first = node.member;
  kill(tree.child(node).owner);
  await until(() => node.member && node.member.id !== first?.id && names.peek("service"));
  await stop(tree);
  expect(node.status).toBe("stopped");
});

test("a stopped node refuses operations at once", async () => {
  const { names } = site({ backend: memoryBackend() });
  await expect(names.claim("k", idle())).rejects.toMatchObject({ code: "NODE_NOT_RUNNING" });
  await expect(call(via(names, "k"), { type: "echo" })).rejects.toMatchObject({ code: "NODE_NOT_RUNNING" });
});

test.each([
  { lease: 5 },
  { lease: Number.NaN },
  { name: "" },
  { name: "two\nlines" },
  { namespace: 7 },
  { timeout: -1 },
  { maxMessageSize: 0 },
  { onProblem: "log" },
  { backend: "redis://:secret@host" },
])("the options %o are refused", (options) => {
  expect(() => createNode(options as never)).toThrow(
    expect.objectContaining({ code: "INVALID_ARGUMENT", message: expect.not.stringContaining("secret") }),
  );
});

test("a connection that drops for less than the lease costs no name", async () => {
  const { a, b, backend } = await trio();
  const owner = await echo({ name: via(a.names, "kept") }).start();
  const heal = backend.partition("a");
  expect(await b.names.whereis("kept")).toBeDefined();
  expect(await call(via(a.names, "kept"), { type: "echo", value: "local" })).toBe("local");
  await expect(a.names.claim("new", idle(), undefined, { timeout: 20 })).rejects.toMatchObject({
    code: "ENGINE_UNAVAILABLE",
  });
  const waiting = a.names.claim("patient", idle());
  heal();
  expect((await waiting).won).toBe(true);
  expect(await b.names.whereis("new")).toBeUndefined();
  expect(await call(via(b.names, "kept"), { type: "echo", value: "remote" })).toBe("remote");
  expect(isAlive(owner.owner)).toBe(true);
});

test("a fenced node rejoins as a new member, and handles to the old one stay dead", async () => {
  const { a, b, backend } = await trio({ lease: SHORT });
  const survivor = await echo().start();
  const before = await carry(survivor, a, b);
  const theirs = await carry(await echo().start(), b, a);
  const old = a.node.member;
  const heal = backend.partition("a");
  await until(() => !namesOf(b).includes("a"));
  expect(a.node.status).toBe("fenced");
  expect(codes(a.problems)).toContain("LEASE_LOST");
  heal();
  await a.node.ready();
  expect(a.node.member?.id).not.toBe(old?.id);
  await expect(call(before, { type: "echo" })).rejects.toMatchObject({ code: "NO_PROCESS" });
  expect(await call(await carry(survivor, a, b), { type: "echo", value: 1 })).toBe(1);
  expect(await call(theirs, { type: "echo", value: 2 })).toBe(2);
});

test("a throwing subscriber is reported, and harms nothing", async () => {
  const { a, b, backend } = await trio();
  const reports: unknown[] = [];
  onTestFinished(setCrashReporter(({ error }) => void reports.push(error)));
  const unsubscribe = a.node.subscribe(() => {
    throw "oops";
  });
  await b.node.stop();
  await backend.settled();
  unsubscribe();
  expect(reports).toEqual(["oops"]);
  expect(namesOf(a)).toEqual(["a", "c"]);
});
