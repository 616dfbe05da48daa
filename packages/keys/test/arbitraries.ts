import fc from "fast-check";

export const seeded = { seed: 20_24, numRuns: 400 };

const nested = (scalar, field) =>
  fc.letrec((tie) => ({
    key: fc.oneof(
      { maxDepth: 3 },
      scalar,
      fc.array(tie("key"), { maxLength: 3 }),
      fc.array(fc.tuple(field, tie("key")), { maxLength: 2 }).map(Object.fromEntries),
    ),
  })).key;

/** Few distinct parts, so that keys collide and share prefixes. */
export const closeKey = nested(
  fc.constantFrom(0, -0, 1, 2, 1n, "1", "", "a", "ab", null, true, false),
  fc.constantFrom("a", "1", "__proto__"),
);

const text = fc.string({
  unit: fc.integer({ min: 0, max: 0xffff }).map((code) => String.fromCharCode(code)),
});

export const wideKey = nested(
  fc.oneof(text, fc.string(), fc.double({ noNaN: true }), fc.bigInt(), fc.boolean(), fc.constant(null)),
  fc.oneof(text, fc.constantFrom("__proto__", "constructor")),
);

export const nest = (levels) => (levels === 0 ? 1 : [nest(levels - 1)]);
