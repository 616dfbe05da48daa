import { createNode, memoryBackend } from "@rollcall/cluster";
import { createSharedGroupRegistry } from "@rollcall/group-registry/cluster";
import { kill } from "@rollcall/process";
import { probe } from "@rollcall/process/testing";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";

async function trio(options = {}) {
  const backend = memoryBackend();
  const [a, b, c] = await Promise.all(
    ["a", "b", "c"].map(async (name) => {
      const node = createNode({ backend, name, lease: 20_000, timeout: 15_000, onProblem() {}, ...options });
      const groups = createSharedGroupRegistry(node, "topics");
      await node.start();
      const { owner } = await groups.start();
      onTestFinished(() => groups[Symbol.asyncDispose]().then(() => node.stop()));
      return { node, groups, owner };
    }),
  );
  const counts = (group) => [a, b, c].map(({ groups }) => groups.count(group));
  return { backend, a, b, c, counts };
}

const eventually = (read) => expect.poll(read, { timeout: 20_000, interval: 10 });

test("registries of one scope share counted memberships, and another scope sees none", async () => {
  const { backend, a, b, c, counts } = await trio();
  await using other = createSharedGroupRegistry(b.node, "other");
  await other.start();
  const [twice, once, watcher] = [probe(), probe(), probe()];
  c.groups.watch(["news"], watcher.subject);
  await Promise.all([twice, twice].map(({ subject }) => a.groups.join(["news"], subject)));
  await b.groups.join(["news"], once.subject);
  await c.groups.sync();
  c.groups.publish(["news"], new Date(0));
  await backend.settled();
  expect([counts(["news"]), b.groups.groups(), other.groups()]).toEqual([[3, 3, 3], [["news"]], []]);
  expect([twice.messages, once.messages]).toEqual([[new Date(0), new Date(0)], [new Date(0)]]);
  kill(twice.owner);
  await b.groups.leave(["news"], once.subject);
  await backend.settled();
  expect(c.groups.groups()).toEqual([]);
  expect(watcher.messages.map(({ type }) => type).join()).toBe("join,join,join,leave,leave,leave");
});

test("a publish crosses once to each node that has members, and to no other", async () => {
  const { backend, a, b } = await trio();
  const members = Array.from({ length: 200 }, () => probe());
  await Promise.all(members.map(({ subject }) => b.groups.join("news", subject)));
  await backend.settled();
  const crossings = [];
  backend.drop((from, to) => crossings.push(`${from}${to}`) < 0);
  a.groups.publish("news", { text: "hello" });
  await backend.settled();
  // Each crossing would have made a copy of its own.
  expect([...new Set(members.map(({ messages }) => messages[0]))]).toEqual([{ text: "hello" }]);
  expect(crossings).not.toContain("ac");
});

test("publishes keep their order with each other and with direct sends", async () => {
  const { backend, a, b } = await trio();
  const member = probe();
  await b.groups.join("news", member.subject);
  await a.groups.sync();
  const [remote] = a.groups.members("news");
  const numbers = Array.from({ length: 100 }, (_, n) => n);
  for (const n of numbers) n % 3 ? a.groups.publish("news", n) : remote.send(n);
  await backend.settled();
  expect(member.messages).toEqual(numbers);
});

test("a process of another node can be joined and removed", async () => {
  const { a, b } = await trio();
  const member = probe();
  await b.groups.join("news", member.subject);
  await a.groups.sync();
  const [remote] = a.groups.members("news");
  await a.groups.join("sport", remote);
  expect([a.groups.count("sport", remote), b.groups.count("sport", member.subject)]).toEqual([1, 1]);
  await a.groups.leave("news", remote);
  expect([a.groups.groups(), b.groups.groups()]).toEqual([["sport"], ["sport"]]);
});

test("a message that cannot travel fails at its publisher and reaches nobody", async () => {
  const { backend, a, b } = await trio();
  const [near, far] = [probe(), probe()];
  await b.groups.join("news", far.subject);
  await a.groups.join("news", near.subject);
  expect(() => a.groups.publish("news", () => {})).toThrow(
    expect.objectContaining({ code: expect.any(String) }),
  );
  await backend.settled();
  expect([near.messages, far.messages]).toEqual([[], []]);
});

test("a restart loses this node's memberships alone, and a scope runs once on a node", async () => {
  const { backend, a, b, counts } = await trio();
  await a.groups.join("news", probe().subject);
  await b.groups.join("news", probe().subject);
  await expect(createSharedGroupRegistry(a.node, "topics").start()).rejects.toThrow("running already");
  kill(a.owner);
  await expect(a.groups.join("news", probe().subject)).rejects.toMatchObject({ code: "NOT_RUNNING" });
  await a.groups.start();
  await backend.settled();
  expect(counts("news")).toEqual([1, 1, 1]);
});

test("without the engine a join fails and is undone, a leave holds, and local members carry on", async () => {
  const { backend, a, counts } = await trio({ timeout: 1000 });
  const [stays, leaves, late] = [probe(), probe(), probe()];
  await Promise.all([stays, leaves].map(({ subject }) => a.groups.join("news", subject)));
  const heal = backend.stall("a");
  const outcomes = await Promise.allSettled([
    a.groups.join("news", late.subject),
    a.groups.leave("news", leaves.subject),
  ]);
  expect(outcomes.map(({ status }) => status)).toEqual(["rejected", "rejected"]);
  a.groups.publish("news", "local");
  expect([await stays.next(), leaves.messages, late.messages]).toEqual(["local", [], []]);
  heal();
  await a.groups.sync();
  await eventually(() => counts("news")).toEqual([1, 1, 1]);
});

test("the members of a node that loses its lease go, and return with it", async () => {
  const { backend, a, b, counts } = await trio({ lease: 800 });
  const member = probe();
  await a.groups.join("news", member.subject);
  await b.groups.sync();
  const heal = backend.partition("a");
  await eventually(() => counts("news")).toEqual([1, 0, 0]);
  heal();
  await eventually(() => counts("news")).toEqual([1, 1, 1]);
  b.groups.publish("news", "back");
  expect(await member.next()).toBe("back");
});

test("memberships outlast a wipe of the engine, and a stop and start of their node", async () => {
  const { backend, a, b, counts } = await trio({ lease: 800 });
  await a.groups.join("news", probe().subject);
  backend.wipe();
  await b.groups.join("news", probe().subject);
  await eventually(() => counts("news")).toEqual([2, 2, 2]);
  await a.node.stop();
  await eventually(() => counts("news")).toEqual([1, 1, 1]);
  await a.node.start();
  await eventually(() => counts("news")).toEqual([2, 2, 2]);
});

test("after any run of unawaited joins, leaves and exits, every node agrees with a plain count", async () => {
  const { backend, a, b, c, counts } = await trio();
  const step = fc.tuple(fc.constantFrom("join", "join", "leave", "exit", "settle"), fc.nat(5), fc.nat(1));
  const property = fc.asyncProperty(fc.array(step, { minLength: 10, maxLength: 40 }), async (steps) => {
    const members = Array.from({ length: 6 }, () => ({ ...probe(), joins: [0, 0], alive: true }));
    const pending = [];
    for (const [op, who, group] of steps) {
      const member = members[who];
      if (op === "settle") await backend.settled();
      else if (op === "exit") Object.assign(member, { alive: false, joins: [0, 0] }).stop();
      else {
        pending.push([a, b, c][who % 3].groups[op](group, member.subject));
        if (member.alive) member.joins[group] = Math.max(member.joins[group] + (op === "join" ? 1 : -1), 0);
      }
    }
    await Promise.all(pending);
    await backend.settled();
    for (const group of [0, 1]) {
      expect(counts(group)).toEqual(Array(3).fill(members.reduce((sum, { joins }) => sum + joins[group], 0)));
    }
    for (const member of members) member.stop();
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});
