import { createGproc } from "@rollcall/gproc";
import { exited, isAlive, kill, onExit, processes, RollcallError } from "@rollcall/process";
import { expect, test } from "vitest";
import { coded, parties } from "./party.js";

test("of a hundred claims to one name, one wins and the others learn who", async () => {
  const { names } = createGproc();
  const [winner, ...losers] = await parties(100);
  names.register(["room", 1], winner.inbox, "first");
  for (const { inbox } of losers) {
    expect(() => names.register(["room", 1], inbox)).toThrow(
      expect.toSatisfy((error) => error.code === "NAME_TAKEN" && error.owner === winner.inbox),
    );
  }
  expect(names.where(["room", 1])).toBe(winner.inbox);
  expect([names.value(["room", 1]), isAlive(winner.pid)]).toEqual(["first", true]);
});

test("every entry of a killed process is gone for every read, even in an exit hook", async () => {
  const gproc = createGproc();
  const { names, properties, counters, aggregates } = gproc;
  const [owner] = await parties(1);
  const reads = () =>
    [names, properties, counters, aggregates].flatMap((table) => [
      table.lookup("k").length,
      table.select().length,
      table.count(),
      [...table].length,
      Number(table.has("k")),
    ]);
  let inHook = [];
  onExit(owner.pid, () => {
    inHook = reads();
  });
  for (const table of [names, properties, counters, aggregates]) table.register("k", owner.inbox);
  expect(reads()).toEqual(Array(20).fill(1));
  expect(gproc.entriesOf(owner.pid).map(({ kind }) => kind)).toEqual([
    "name",
    "property",
    "counter",
    "aggregate",
  ]);
  kill(owner.pid);
  expect([inHook, reads(), gproc.entriesOf(owner.pid)]).toEqual([Array(20).fill(0), Array(20).fill(0), []]);
  expect(() => names.register("k", owner.inbox)).toThrow(coded("NO_PROCESS"));
});

test("many entries are registered and unregistered all or none", async () => {
  const { names } = createGproc();
  const [a, b] = await parties(2);
  names.register("taken", b.inbox);
  expect(() => names.registerMany([["x", 1], ["taken"]], a.inbox)).toThrow(coded("NAME_TAKEN"));
  expect(() => names.registerMany([["x"], [undefined]], a.inbox)).toThrow(coded("INVALID_KEY"));
  expect(() => names.registerMany([["x"], ["x"]], a.inbox)).toThrow(coded("INVALID_ARGUMENT"));
  expect(names.count()).toBe(1);
  names.registerMany(
    [
      ["x", 1],
      ["y", 2],
    ],
    a.inbox,
  );
  expect([names.unregisterMany(["x", "taken"], a.inbox), names.count()]).toEqual([false, 3]);
  expect([names.unregisterMany(["x", "y", "x"], a.pid), names.count()]).toEqual([true, 1]);
});

test("a process holds a property once, beside other holders and a shared entry", async () => {
  const { properties } = createGproc();
  const [a, b] = await parties(2);
  properties.register("p", a.inbox, 1);
  properties.register("p", b.inbox, 2);
  properties.register("p", "shared", 3);
  expect(() => properties.register("p", a.self.inbox())).toThrow(coded("ALREADY_REGISTERED"));
  properties.setValue("p", "shared", 4);
  properties.send("p", "hello");
  expect([properties.values("p"), properties.owners("p").length]).toEqual([[1, 2, 4], 2]);
  expect([await a.drain(), await b.drain()]).toEqual([["hello"], ["hello"]]);
  kill(a.pid);
  kill(b.pid);
  expect(properties.lookup("p")).toEqual([{ kind: "property", key: "p", owner: "shared", value: 4 }]);
});

test("sending to a name or an aggregate says whether a process owns it", async () => {
  const { names, aggregates, counters } = createGproc();
  const [a] = await parties(1);
  for (const table of [names, aggregates, counters]) table.register("k", a.inbox);
  aggregates.register("nobody's", "shared");
  counters.send("k", 0);
  const sent = [
    names.send("k", 1),
    aggregates.send("k", 2),
    names.send("x", 3),
    aggregates.send("nobody's", 4),
  ];
  expect([sent, await a.drain()]).toEqual([
    [true, true, false, false],
    [0, 1, 2],
  ]);
});

test("registerOrSpawn spawns one owner, which has the name before it runs", async () => {
  const { names } = createGproc();
  const heard = [];
  const body = async (self, inbox) => heard.push(await self.receive(inbox));
  const before = processes().length;
  const first = names.registerOrSpawn("k", body, 1);
  const second = names.registerOrSpawn("k", body, 2);
  expect([first.registered, second.registered, second.value, processes().length - before]).toEqual([
    true,
    false,
    1,
    1,
  ]);
  names.send("k", "early");
  expect(await exited(second.owner.owner)).toEqual({ kind: "normal" });
  expect([heard, names.has("k")]).toEqual([["early"], false]);
});

test("an entry is given away with its value and attributes, and then lives with its new owner", async () => {
  const { names, properties } = createGproc();
  const [a, b] = await parties(2);
  names.register("b", b.inbox);
  properties.register("p", a.inbox, 7);
  properties.setAttributes("p", a.pid, { colour: "red" });
  expect(() => properties.giveAway("p", b.pid, a.inbox)).toThrow(coded("NOT_REGISTERED"));
  expect(properties.giveAway("p", a.pid, a.inbox)).toBe(a.inbox);
  expect(properties.giveAway("p", a.pid, { name: "b" })).toBe(b.inbox);
  properties.register("p", a.inbox);
  expect(() => properties.giveAway("p", a.pid, b.inbox)).toThrow(coded("ALREADY_REGISTERED"));
  kill(a.pid);
  expect([properties.values("p"), properties.getAttribute("p", b.pid, "colour")]).toEqual([[7], "red"]);
  expect(properties.giveAway("p", b.pid, { name: "nobody" })).toBeUndefined();
  expect(names.giveAway("b", b.pid, a.inbox)).toBeUndefined();
  expect(names.count() + properties.count()).toBe(0);
});

test("attributes merge, and their names are only text", async () => {
  const { counters } = createGproc();
  counters.register("c", "shared");
  counters.setAttributes("c", "shared", { a: 1, b: 1 });
  counters.setAttributes("c", "shared", JSON.parse('{"b":2,"__proto__":3}'));
  expect(Object.entries(counters.getAttributes("c", "shared"))).toEqual([
    ["a", 1],
    ["b", 2],
    ["__proto__", 3],
  ]);
  expect([counters.getAttribute("c", "shared", "toString"), counters.getAttributes("x", "shared")]).toEqual([
    undefined,
    undefined,
  ]);
});

test("goodbye removes a living process's entries, and it can register again", async () => {
  const gproc = createGproc();
  const [a] = await parties(1);
  gproc.names.register("k", a.inbox);
  gproc.goodbye(a.pid);
  expect(gproc.names.has("k")).toBe(false);
  gproc.names.register("k", a.inbox);
  kill(a.pid);
  expect(gproc.names.has("k")).toBe(false);
});

test("a prefixed table is the same table under [prefix, key]", async () => {
  const { names } = createGproc();
  const [a] = await parties(1);
  const inner = names.of("a").of("b");
  inner.register([1, 2], a.inbox);
  names.registerMany([["a"], [["a", "b"]], [["a", ["b", 1, 2]]], [["z", 1]]], a.inbox);
  expect(names.where(["a", ["b", [1, 2]]])).toBe(a.inbox);
  expect([inner.select().map(({ key }) => key), inner.count(), inner.last()]).toEqual([[[1, 2]], 1, [1, 2]]);
});

test("the overview lists every entry, with its text escaped", async () => {
  const gproc = createGproc();
  gproc.counters.register(["hits", "a\nb"], "shared", 3);
  gproc.aggregates.register(["hits", "a\nb"], "shared");
  expect(gproc.overview().split("\n")).toEqual([
    "kind       key               owner   value",
    'counter    ["hits", "a\\nb"]  shared  3',
    'aggregate  ["hits", "a\\nb"]  shared  3',
  ]);
});

test("bad arguments get a RollcallError and change nothing", async () => {
  const gproc = createGproc();
  const { names, counters } = gproc;
  const [a, b] = await parties(2);
  names.register("k", a.inbox);
  const mistakes = [
    () => names.where(undefined),
    () => names.send([Number.NaN], 1),
    () => names.next(new Date()),
    () => names.register("x", "shared"),
    () => names.register("x", { owner: a.pid }),
    () => names.registerMany(["xy"], a.inbox),
    () => names.unregisterMany("k", a.inbox),
    () => names.giveAway("k", a.pid, undefined),
    () => names.giveAway("k", a.pid, {}),
    () => names.setAttributes("k", a.pid, "text"),
    () => names.setValue("k", b.pid, 1),
    () => names.monitor("k", a.inbox, { mode: "spy" }),
    () => names.monitor("k", a.inbox, { mode: "standby", heir: b.inbox }),
    () => names.registerOrSpawn("x", 1),
    () => names.select(["k"]),
    () => names.select({ keys: "k" }),
    () => names.page({ limit: 0 }),
    () => names.page({ limit: 1, cursor: "1:0:[" }),
    () => names.of(1),
    () => counters.register("c", undefined),
    () => gproc.goodbye(7),
    () => createGproc({ settings: { app: 1 } }),
  ];
  for (const mistake of mistakes) expect(mistake, String(mistake)).toThrow(RollcallError);
  expect([names.count(), names.where("k") === a.inbox, counters.count()]).toEqual([1, true, 0]);
});
