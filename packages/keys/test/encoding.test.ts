import { compareKeys, decodeKey, encodeKey, InvalidKeyError, keysEqual } from "@rollcall/keys";
import fc from "fast-check";
import { expect, test } from "vitest";
import { closeKey, nest, seeded, wideKey } from "./arbitraries.js";

test("the encoding is fixed", () => {
  expect(encodeKey(["a", -0, 1.5, 1e21, -2n, -Infinity, { b: null, a: true }, "\ud800"])).toBe(
    '["a",0,1.5,1e+21,-2n,-Infinity,{"a":true,"b":null},"\\ud800"]',
  );
});

test("every key survives encoding and storage as UTF-8", () => {
  const survives = (key) => keysEqual(decodeKey(Buffer.from(encodeKey(key)).toString()), key);
  fc.assert(fc.property(wideKey, survives), seeded);
  expect([nest(32), Array(65_535).fill("\0"), "\0".repeat(65_536)].every(survives)).toBe(true);
});

test.each([
  "",
  " 1",
  "1 ",
  "01",
  "-0",
  "1.0",
  "1e",
  "-0n",
  "[1,]",
  "[1",
  '"a',
  '"\\u0061"',
  '{"a":1,"a":1}',
  '{"b":1,"a":1}',
  "{1:1}",
  "NaN",
  7,
])("%j is not an encoding", (text) => expect(() => decodeKey(text)).toThrow(InvalidKeyError));

test("oversized and overdeep texts are refused", () => {
  for (const text of ["[".repeat(600_000), `"${"x".repeat(70_000)}"`, `[${"[],".repeat(1e6)}1]`]) {
    expect(() => decodeKey(text)).toThrow(InvalidKeyError);
  }
});

test("a damaged text is refused or is exactly some key's encoding", () => {
  const junk = fc.string({
    unit: fc.constantFrom(...'[]{}",:\\-.0159enu', '"__proto__"', "null"),
    maxLength: 4,
  });
  fc.assert(
    fc.property(fc.oneof(wideKey, closeKey), fc.nat(), fc.nat(3), junk, (key, position, cut, insert) => {
      const whole = encodeKey(key);
      const at = position % whole.length;
      const text = whole.slice(0, at) + insert + whole.slice(at + cut);
      try {
        return encodeKey(decodeKey(text)) === text;
      } catch (error) {
        return error instanceof InvalidKeyError;
      }
    }),
    { ...seeded, numRuns: 5000 },
  );
});

test("__proto__ is decoded as a field like any other", () => {
  const key = decodeKey('{"__proto__":{"polluted":true}}');
  expect([Object.keys(key), key.polluted, {}.polluted]).toEqual([["__proto__"], undefined, undefined]);
});

test("the order is total, and agrees with the encoding on equality", () => {
  fc.assert(
    fc.property(fc.array(closeKey, { minLength: 8 }), (keys) => {
      const sorted = keys.toSorted(compareKeys);
      return sorted.every((a, index) =>
        sorted.slice(index).every((b) => {
          const expected = encodeKey(a) === encodeKey(b) ? 0 : 1;
          return compareKeys(b, a) === expected && compareKeys(a, b) === -expected;
        }),
      );
    }),
    seeded,
  );
});

test("the order goes by type, then by value, with a shared prefix adjacent", () => {
  const sorted = [
    null,
    false,
    true,
    -1,
    2,
    10,
    1n,
    "",
    "B",
    "a",
    [],
    ["a"],
    ["a", 1, 1],
    ["a", 2],
    ["b"],
    {},
    { a: 1 },
  ];
  expect(sorted.toReversed().sort(compareKeys)).toEqual(sorted);
});
