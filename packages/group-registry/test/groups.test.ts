import { stop, supervisor } from "@rollcall/actor";
import { createGroupRegistry } from "@rollcall/group-registry";
import { isAlive, kill, onExit, run } from "@rollcall/process";
import { probe, settled } from "@rollcall/process/testing";
import { expect, onTestFinished, test } from "vitest";

async function started() {
  const groups = createGroupRegistry<unknown>();
  await groups.start();
  onTestFinished(() => groups[Symbol.asyncDispose]());
  return groups;
}

test("joins are counted, and each membership gets a delivery", async () => {
  const groups = await started();
  const [twice, once] = [probe(), probe()];
  for (const { subject } of [twice, twice, once]) groups.join(["room", 1], subject);
  groups.publish(["room", 1], "first");
  expect([groups.count(["room", 1]), groups.count(["room", 1], twice.subject)]).toEqual([3, 2]);
  groups.leave(["room", 1], twice.subject, once.subject, once.subject);
  groups.publish(["room", 1], "second");
  await settled();
  expect([twice.messages, once.messages]).toEqual([["first", "first", "second"], ["first"]]);
});

test("a killed member has gone from every view before any hook hears of it", async () => {
  const groups = await started();
  const member = probe();
  let seen: unknown;
  onExit(member.owner, () => {
    seen = [groups.members("a"), groups.count("b"), groups.groups()];
  });
  for (const group of ["a", "a", "b"]) groups.join(group, member.subject);
  kill(member.owner);
  groups.join("a", member.subject);
  expect([seen, groups.groups()]).toEqual([[[], 0, []], []]);
});

test("two inboxes of one process are two members", async () => {
  const groups = await started();
  await run((self) => {
    const [first, second] = [self.inbox(), self.inbox()];
    groups.join("a", first);
    groups.join("a", second);
    groups.leave("a", first);
    expect(groups.members("a")[0]).toBe(second);
  });
  expect(groups.groups()).toEqual([]);
});

test.each([
  ["watches, then joins", ["watch", "join"]],
  ["joins, then watches", ["join", "watch"]],
])("a process that %s leaves neither record behind, and others are untouched", async (_, order) => {
  const groups = await started();
  const other = probe();
  groups.join("a", other.subject);
  const weak = await run((self) => {
    for (const op of order) groups[op]("a", self.inbox());
    return new WeakRef(self.pid);
  });
  groups.publish("a", "still here");
  expect([await other.next(), groups.count("a")]).toEqual(["still here", 1]);
  await settled();
  await expect.poll(() => globalThis.gc() ?? weak.deref(), { timeout: 5000 }).toBeUndefined();
});

test("a watcher hears of each join and leave until it stops watching", async () => {
  const groups = await started();
  const [watcher, member] = [probe(), probe()];
  const unwatch = groups.watch(["a"], watcher.subject);
  for (const group of [["a"], ["b"], ["a"]]) groups.join(group, member.subject);
  kill(member.owner);
  unwatch();
  groups.join(["a"], watcher.subject);
  await settled();
  const events = ["join", "join", "leave", "leave"].map((type) => ({
    type,
    group: ["a"],
    member: member.subject,
  }));
  expect(watcher.messages).toEqual(events);
});

test("a restart loses the groups, spares the members and tells the watchers", async () => {
  const [groups, other] = [createGroupRegistry(), await started()];
  await using app = await supervisor({ children: [groups] }).start();
  const [watcher, member] = [probe(), probe()];
  groups.join("a", member.subject);
  other.join("a", member.subject);
  groups.watch("a", watcher.subject);
  kill(app.child(groups).owner);
  expect([groups.groups(), other.groups(), isAlive(member.owner)]).toEqual([[], ["a"], true]);
  await settled();
  groups.join("a", member.subject);
  expect([await watcher.next(), await watcher.next()]).toMatchObject([{ type: "leave" }, { type: "join" }]);
});

test("only a running registry can be joined, and it runs once at a time", async () => {
  const groups = createGroupRegistry();
  const join = () => groups.join("a", probe().subject);
  const notRunning = expect.objectContaining({ code: "NOT_RUNNING" });
  expect(join).toThrow(notRunning);
  const [first, second] = await Promise.allSettled([groups.start(), groups.start()]);
  expect(second).toMatchObject({ reason: { code: "ALREADY_RUNNING" } });
  await stop(first.value);
  expect(join).toThrow(notRunning);
  {
    await using _ = await groups.start();
    join();
  }
  expect(groups.groups()).toEqual([]);
});

test("a bad group or member is refused and changes nothing", async () => {
  const groups = await started();
  const { subject } = probe();
  groups.join("a", subject);
  for (const op of ["join", "leave", "members", "count", "publish", "watch"]) {
    expect(() => groups[op]([Number.NaN], subject)).toThrow(expect.objectContaining({ code: "INVALID_KEY" }));
  }
  const invalid = expect.objectContaining({ code: "INVALID_ARGUMENT" });
  expect(() => groups.join("a", { send() {} })).toThrow(invalid);
  expect(() => groups.leave("a", subject, undefined)).toThrow(invalid);
  expect([groups.groups(), groups.count("a")]).toEqual([["a"], 1]);
});
