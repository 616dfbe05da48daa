import { ANY, compareKeys, compilePattern, InvalidKeyError, prefix } from "@rollcall/keys";
import fc from "fast-check";
import { expect, test } from "vitest";
import { closeKey, seeded } from "./arbitraries.js";

const keys = ["r", "room", ["r"], ["r", "de"], ["r", "de", 1], ["r", "fr", 1], ["s", "de"], { a: 1, b: 2 }];

test.each([
  [ANY, keys],
  [["r", ANY], [["r", "de"]]],
  [prefix("ro"), ["room"]],
  [prefix(["r"]), keys.slice(2, 6)],
  [prefix([ANY, prefix("d")]), [keys[3], keys[4], keys[6]]],
  [{ b: ANY, a: 1 }, [{ a: 1, b: 2 }]],
  [{ a: ANY }, []],
])("pattern %# matches what it should", (pattern, expected) => {
  expect(keys.filter(compilePattern(pattern).matches)).toEqual(expected);
});

test("only a pattern without wildcards is exact", () => {
  const exact = [["r", 1], null, ["r", ANY], prefix(["r"])].map((pattern) => compilePattern(pattern).exact);
  expect(exact).toEqual([["r", 1], null, undefined, undefined]);
});

test("the stretch of a bound prefix holds nothing but its matches", () => {
  expect(keys.map(compilePattern(prefix(["r", "de"])).locate)).toEqual([-1, -1, -1, 0, 0, 1, 1, 1]);
});

test("a malformed pattern is refused", () => {
  const cycle = [ANY];
  cycle.push(cycle, cycle);
  for (const pattern of [undefined, ["a", undefined], prefix(1), prefix([Number.NaN]), cycle]) {
    expect(() => compilePattern(pattern)).toThrow(InvalidKeyError);
  }
});

function loosen(key, choices) {
  const choice = choices.pop();
  if (choice === 0) return ANY;
  if (typeof key === "string" && choice === 1) return prefix(key.slice(0, 1));
  if (typeof key !== "object" || key === null) return key;
  const parts = Object.entries(key).map(([field, part]) => [field, loosen(part, choices)]);
  if (!Array.isArray(key)) return Object.fromEntries(parts);
  const list = parts.map(([, part]) => part);
  return choice === 1 ? prefix(list.slice(0, -1)) : list;
}

test("locate never decreases along the key order, and is zero for every match, and for nothing else if solid", () => {
  fc.assert(
    fc.property(fc.array(closeKey, { minLength: 30, maxLength: 60 }), fc.array(fc.nat(3)), (all, choices) => {
      const { matches, locate, solid } = compilePattern(loosen(all[0], [...choices]));
      const places = all.toSorted(compareKeys).map(locate);
      expect(matches(all[0])).toBe(true);
      expect(places).toEqual(places.toSorted((a, b) => a - b));
      expect(all.filter(matches).every((key) => locate(key) === 0)).toBe(true);
      if (solid) expect(all.filter((key) => locate(key) === 0)).toEqual(all.filter(matches));
    }),
    seeded,
  );
});
