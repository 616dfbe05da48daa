import type { Change } from "@rollcall/cluster/runtime";
import { call, exited, isAlive, kill } from "@rollcall/process";
import { expect, test } from "vitest";
import { carry, codes, echo, idle, SHORT, site, trio, until, upTo } from "./cluster.js";

type Site = ReturnType<typeof site>;
const table = ({ runtime }: Site) => runtime.table("t");
const save = (at: Site, key, value: unknown) =>
  at.runtime.write([table(at).put(key, value, { owner: "durable" })]);

test("a write over several tables applies whole or not at all, and names the step in the way", async () => {
  const { a, b } = await trio();
  await save(b, "taken", "theirs");
  const other = a.runtime.table("other");
  const result = await a.runtime.write([
    other.put("free", 1, { owner: "node" }),
    table(a).put("taken", 2, { owner: "node", if: "absent" }),
  ]);
  expect(result).toMatchObject({ ok: false, step: 1, reason: "condition", current: { value: "theirs" } });
  expect(other.size).toBe(0);
});

test("the token stays with the owner, and the version moves with each put", async () => {
  const { a } = await trio();
  const put = async (options) => (await a.runtime.write([table(a).put("k", 0, options)])).entries[0];
  const owner = idle();
  const first = await put({ owner });
  const second = await put({ owner, if: { version: first.version } });
  const third = await put({ owner, newToken: true });
  const fourth = await put({ owner: idle(), if: { token: third.token } });
  expect(second.token).toBe(first.token);
  expect(second.version).toBeGreaterThan(first.version);
  expect(third.token).toBeGreaterThan(second.token);
  expect(fourth.token).toBeGreaterThan(third.token);
  expect(table(a).ownedBy(owner)).toEqual([]);
  expect(table(a).ownedBy(fourth.owner)).toEqual([fourth]);
});

test("malformed writes are refused", async () => {
  const { a } = await trio();
  const invalid = expect.objectContaining({ code: "INVALID_ARGUMENT" });
  await expect(a.runtime.write([table(a).delete("k"), table(a).delete("k")])).rejects.toEqual(invalid);
  await expect(a.runtime.write([{}] as never)).rejects.toEqual(invalid);
  expect(() => table(a).put("k", 1, {} as never)).toThrow(invalid);
  expect(() => table(a).check("k", { token: "1" } as never)).toThrow(invalid);
});

test("every node is told the same changes in the same order, each write as one step", async () => {
  const { a, b, c, backend } = await trio();
  const feeds = [a, b, c].map((at) => {
    const feed: unknown[] = [];
    table(at).subscribe(({ key, before, after }) => feed.push([key, before?.value, after?.value]));
    return feed;
  });
  await Promise.all(upTo(60).map((n) => save([a, b, c][n % 3], n % 4, n)));
  const steps: unknown[] = [];
  table(a).subscribe(({ last }: Change) => steps.push([last, table(a).size]));
  await a.runtime.write([table(a).delete(0), table(a).delete(1)]);
  await backend.settled();
  expect(feeds[0]).toHaveLength(62);
  expect(feeds[1]).toEqual(feeds[0]);
  expect(feeds[2]).toEqual(feeds[0]);
  expect(steps).toEqual([
    [false, 2],
    [true, 2],
  ]);
});

test("a node that fell behind the trimmed log catches up by a snapshot, told as changes", async () => {
  const { a, b, backend } = await trio();
  await Promise.all([save(a, "same", 0), save(a, "gone", 0), save(a, "moved", 0)]);
  await b.runtime.sync();
  const seen: unknown[] = [];
  table(b).subscribe(({ key, after, cause }) => seen.push([key, after?.value, cause]));
  const heal = backend.partition("b");
  await a.runtime.write([table(a).delete("gone")]);
  for (const n of upTo(2100)) await save(a, "moved", n);
  heal();
  await b.runtime.sync();
  expect(seen).toEqual([
    ["gone", undefined, "snapshot"],
    ["moved", 2099, "snapshot"],
  ]);
});

test("concurrent updates from three nodes each apply once, while connections drop", async () => {
  const { a, b, c, backend } = await trio();
  await save(a, "count", 0);
  const updates = [a, b, c].map(async (at) => {
    const seen: number[] = [];
    for (const n of upTo(50)) {
      const pending = [1, 2].map(() => table(at).update("count", (count) => count + 1));
      if (n % 5 === 0)
        setImmediate(() => setImmediate(() => queueMicrotask(() => backend.partition(at.node.name)())));
      seen.push(...(await Promise.all(pending)).map((result) => result?.after));
    }
    return seen;
  });
  expect((await Promise.all(updates)).flat().sort((x, y) => x - y)).toEqual(upTo(300).map((n) => n + 1));
});

test("a write whose answer was lost is repeated without applying twice", async () => {
  const { a, b, backend } = await trio();
  await save(a, "count", 0);
  const undo = backend.delay("a", { requests: 300 });
  const pending = table(a).update("count", (count) => count + 1);
  await until(() => table(b).get("count")?.value === 1);
  undo();
  backend.partition("a")();
  expect(await pending).toEqual({ before: 0, after: 1 });
  expect((await table(b).fetch("count"))?.value).toBe(1);
});

test("an update that throws changes nothing, and one of a missing entry gives undefined", async () => {
  const { a } = await trio();
  await save(a, "count", 1);
  const failing = table(a).update("count", () => {
    throw new RangeError("no");
  });
  const next = table(a).update("count", (count) => count * 2);
  await expect(failing).rejects.toThrow(RangeError);
  expect(await next).toEqual({ before: 1, after: 2 });
  expect(await table(a).update("missing", () => 1)).toBeUndefined();
});

test("what an owner wrote before it exited applies before its entry goes", async () => {
  const { a } = await trio();
  const owner = idle();
  await a.runtime.write([table(a).put("claim", 0, { owner })]);
  const { token } = table(a).get("claim");
  const checkpoint = () =>
    a.runtime.write([table(a).check("claim", { token }), table(a).put("state", 1, { owner: "durable" })]);
  const before = checkpoint();
  kill(owner);
  const after = checkpoint();
  expect([(await before).ok, (await after).ok]).toEqual([true, false]);
});

test("an entry given to a process of another node is fenced with that node", async () => {
  const { a, b, backend } = await trio({ lease: SHORT });
  const heir = idle();
  await a.runtime.write([table(a).put("gift", 0, { owner: await carry(heir, b, a) })]);
  await b.runtime.sync();
  b.runtime.table("t", { onLeaseLost: "fence" });
  backend.partition("b");
  expect(await exited(heir)).toEqual({ kind: "noconnection" });
  await until(() => table(a).size === 0);
});

test("a restoring table has its entries back, with usable subjects, when the node is up again", async () => {
  const { a, b, backend } = await trio({ lease: SHORT });
  const [mine, theirs] = [a, b].map(({ runtime }) => runtime.table("members", { onLeaseLost: "restore" }));
  const [stays, goes] = [await echo().start(), idle()];
  const id = a.runtime.idOf(stays);
  await a.runtime.write([
    mine.put(id, { subject: stays }, { owner: stays as never }),
    mine.put("goes", 0, { owner: goes }),
    mine.put("node", 0, { owner: "node" }),
  ]);
  const causes = new Set();
  theirs.subscribe(({ after, cause }) => after === undefined && causes.add(cause));
  const heal = backend.partition("a");
  await until(() => causes.size > 0);
  kill(goes);
  heal();
  await a.node.ready();
  expect([...mine].map(({ key }) => key).sort()).toEqual([id, "node"].sort());
  const entry = await theirs.fetch(id);
  expect(b.runtime.idOf(entry.owner)).toBe(id);
  expect(b.runtime.memberOf(entry.owner.owner)).toEqual(a.node.member);
  expect(await call(entry.value.subject, { type: "echo", value: 1 } as never)).toBe(1);
  expect([...causes]).toEqual(["lease"]);
});

test("a process can be tied to the lease, and untied", async () => {
  const { a, backend } = await trio({ lease: SHORT });
  const [tied, untied, late] = [idle(), idle(), idle()];
  a.runtime.fence(tied);
  a.runtime.fence(untied)();
  backend.partition("a");
  await exited(tied);
  a.runtime.fence(late);
  expect([isAlive(untied), isAlive(late)]).toEqual([true, false]);
});

test("writes that wait for the engine are bounded", async () => {
  const { a, backend } = await trio({ maxBufferSize: 4096 });
  const heal = backend.partition("a");
  const waiting = save(a, 1, "x".repeat(5000));
  await expect(save(a, 2, 0)).rejects.toMatchObject({ code: "BUFFER_FULL" });
  heal();
  expect((await waiting).ok).toBe(true);
});

test("an entry that cannot be restored does not keep its node from fencing itself", async () => {
  const { a, backend } = await trio({ lease: SHORT });
  const small = site({ backend, name: "small", lease: SHORT, maxMessageSize: 1024 });
  small.runtime.table("t", { onLeaseLost: "restore" });
  await small.node.start();
  const owner = idle();
  small.runtime.fence(owner);
  await a.runtime.write([table(a).put("large", "x".repeat(2000), { owner: await carry(owner, small, a) })]);
  await small.runtime.sync();
  backend.partition("small");
  expect(await exited(owner)).toEqual({ kind: "noconnection" });
  expect(codes(small.problems)).toContain("MESSAGE_TOO_LARGE");
});
