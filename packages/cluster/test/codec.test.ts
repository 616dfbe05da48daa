import { call, NoProcessError, newName, RollcallError } from "@rollcall/process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { carry, echo, seed, trio, upTo } from "./cluster.js";

async function across(options = {}) {
  const { a, b } = await trio(options);
  const remote = await carry(await echo().start(), a, b);
  return { remote, there: (value: unknown) => call(remote, { type: "echo", value }) };
}

test("any data comes back from another node equal", async () => {
  const { there } = await across();
  const text = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.constantFrom("__proto__", "constructor", "\ud800", `${"x".repeat(99)}\udc00`),
  );
  const data = fc.anything({
    key: text,
    values: [
      text,
      fc.double(),
      fc.maxSafeInteger(),
      fc.boolean(),
      fc.bigInt(),
      fc.date(),
      fc.uint8Array(),
      fc.constantFrom(null, undefined, -0),
    ],
    withMap: true,
    withSet: true,
  });
  await fc.assert(
    fc.asyncProperty(data, async (value) => {
      expect(await there(value)).toEqual(value);
    }),
    { seed, numRuns: 300 },
  );
});

test("a __proto__ field stays a field, and bytes keep their class", async () => {
  const { there } = await across();
  const back = await there(JSON.parse('{"__proto__": {"polluted": true}}'));
  expect(Object.keys(back)).toEqual(["__proto__"]);
  expect(back.polluted).toBeUndefined();
  const bytes = [Buffer.from("a"), Uint8Array.of(1), new ArrayBuffer(2), new Map([[[1], [2]]])];
  expect(await there(bytes)).toStrictEqual(bytes);
});

test("a message is copied when it is sent", async () => {
  const { remote } = await across();
  const value = { list: [1], bytes: Uint8Array.of(1) };
  remote.send({ type: "note", value });
  value.list.push(2);
  value.bytes[0] = 2;
  expect(await call(remote, { type: "notes" })).toEqual([{ list: [1], bytes: Uint8Array.of(1) }]);
});

test("an error keeps its class, stack, cause and data, and leaves behind what cannot travel", async () => {
  const { there } = await across();
  const error = Object.assign(new TypeError("outer", { cause: new NoProcessError("x") }), {
    status: 7,
    retry() {},
  });
  error.itself = error;
  const back = await there(error);
  expect(back).toBeInstanceOf(TypeError);
  expect(back.cause).toBeInstanceOf(NoProcessError);
  expect([back.message, back.stack, back.cause.code, { ...back }]).toEqual([
    "outer",
    error.stack,
    "NO_PROCESS",
    { status: 7 },
  ]);
  class CustomError extends RollcallError {}
  const custom = await there(new CustomError("CUSTOM", "m"));
  expect([custom instanceof RollcallError, custom.name, custom.code]).toEqual([
    true,
    "CustomError",
    "CUSTOM",
  ]);
});

const cycle = { next: {} };
cycle.next = cycle;

test.each([
  [{ list: [1, () => 1] }, 'value["value"]["list"][1] to another node: it is a function'],
  [Symbol(), "a symbol"],
  [new URL("http://localhost"), "an instance of URL"],
  [Promise.resolve(), "an instance of Promise"],
  [newName("local"), "a name"],
  [cycle, "part of a cycle"],
])(
  "value %# cannot travel: its sender is told where and why, and later messages still arrive",
  async (value, why) => {
    const { remote, there } = await across();
    const refusal = expect.objectContaining({ code: "CANNOT_TRAVEL", message: expect.stringContaining(why) });
    expect(() => remote.send({ type: "note", value })).toThrow(refusal);
    await expect(there(value)).rejects.toEqual(refusal);
    expect(await call(remote, { type: "notes" })).toEqual([]);
  },
);

test("the size limit counts bytes, and stops a value that repeats its parts before it is built", async () => {
  const { there } = await across({ maxMessageSize: 10_000 });
  const bomb = upTo(60).reduce((part) => [part, part], []);
  for (const value of ["€".repeat(3400), new Uint8Array(10_001), upTo(1200).map(Math.sqrt), bomb]) {
    await expect(there(value)).rejects.toMatchObject({ code: "MESSAGE_TOO_LARGE" });
  }
  expect(await there("€".repeat(3300))).toHaveLength(3300);
});

test("the deepest value that can be sent can be received", async () => {
  const { there } = await across();
  const nest = (levels: number) => upTo(levels).reduce((inner) => [inner], "core");
  expect(await there(nest(100))).toEqual(nest(100));
  await expect(there(nest(101))).rejects.toMatchObject({ code: "CANNOT_TRAVEL" });
});
