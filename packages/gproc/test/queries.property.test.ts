import { createGproc } from "@rollcall/gproc";
import { ANY, compareKeys, compilePattern, keysEqual, prefix } from "@rollcall/keys";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parties } from "./party.js";

const seeded = { seed: 4, numRuns: 150 };
const part = fc.constantFrom("a", "ab", 1, null);
const key = fc.oneof(part, fc.array(part, { maxLength: 2 }), fc.array(part, { maxLength: 3 }));
const loose = fc.oneof(part, fc.constantFrom(ANY, prefix("a")));
const pattern = fc.oneof(
  loose,
  key,
  fc.array(loose, { maxLength: 3 }),
  fc.array(loose, { maxLength: 2 }).map(prefix),
);
const who = fc.nat(3);
const op = fc.constantFrom(
  ...Array(12).fill("register"),
  "unregister",
  "unregister",
  "update",
  "update",
  "giveAway",
  "goodbye",
);
const steps = (minLength) =>
  fc.array(fc.record({ op, key, who, to: who, value: fc.nat(2) }), { minLength, maxLength: 2 * minLength });
const query = fc.record({ key: pattern, owner: who, value: fc.nat(2) }, { requiredKeys: [] });

/** A table beside a plain list that says what it should hold. */
function modelled(kind, owners) {
  const gproc = createGproc();
  const table = gproc[kind];
  let rows = [];
  const without = (gone) => {
    rows = rows.filter((row) => !gone(row));
  };
  const held = (key, who) => rows.find((row) => keysEqual(row.key, key) && row.who === who);
  const apply = ({ op, key, who, to, value }) => {
    const [own, owner] = [held(key, who), owners[who]];
    const blocked = kind === "names" ? rows.some((row) => keysEqual(row.key, key)) : own;
    if (op === "register" && blocked) expect(() => table.register(key, owner, value)).toThrow();
    else if (op === "register") {
      table.register(key, owner, value);
      rows.push({ key, who, value });
    } else if (op === "unregister") {
      expect(table.unregister(key, owner)).toBe(own !== undefined);
      without((row) => row === own);
    } else if (op === "goodbye") {
      gproc.goodbye(owner);
      without((row) => row.who === who);
    } else if (op === "update" && own) {
      own.value += value;
      expect(table.update(key, owner, value)).toBe(own.value);
    } else if (op === "giveAway" && own && !held(key, to)) {
      table.giveAway(key, owner, owners[to]);
      own.who = to;
    }
  };
  const matching = ({ key = ANY, owner, value }) =>
    rows
      .filter(
        (row) =>
          compilePattern(key).matches(row.key) &&
          (owner ?? row.who) === row.who &&
          (value ?? row.value) === row.value,
      )
      .sort((a, b) => compareKeys(a.key, b.key));
  const plain = (entries) =>
    [...entries].map(({ key, owner, value }) => ({ key, who: owners.indexOf(owner), value }));
  return { gproc, table, apply, matching, plain };
}

const inboxes = async () => (await parties(4)).map(({ inbox }) => inbox);

test.each(["names", "counters"])("every query of %s agrees with a plain list", async (kind) => {
  const owners = await inboxes();
  const round = fc.tuple(steps(30), query, key, fc.integer({ min: 1, max: 7 }));
  fc.assert(
    fc.property(fc.array(round, { minLength: 3, maxLength: 3 }), (rounds) => {
      const { table, apply, matching, plain } = modelled(kind, owners);
      for (const [changes, asked, pivot, limit] of rounds) {
        changes.forEach(apply);
        const expected = matching(asked);
        const real = { ...asked, owner: owners[asked.owner] };
        expect(table.count(real)).toBe(expected.length);
        expect(plain(table.select(real))).toEqual(expected);
        expect(plain(table.entries({ ...real, reverse: true }))).toEqual(expected.toReversed());
        const keys = expected.map((row) => row.key);
        expect([
          table.first(real),
          table.last(real),
          table.next(pivot, real),
          table.previous(pivot, real),
        ]).toEqual([
          keys[0],
          keys.at(-1),
          keys.find((other) => compareKeys(other, pivot) > 0),
          keys.findLast((other) => compareKeys(other, pivot) < 0),
        ]);
        const pages = [table.page({ ...real, limit })];
        while (pages.at(-1).cursor) pages.push(table.page({ ...real, limit, cursor: pages.at(-1).cursor }));
        expect(plain(pages.flatMap((page) => page.entries))).toEqual(expected);
        expect(pages.length).toBe(Math.max(1, Math.ceil(expected.length / limit)));
      }
    }),
    seeded,
  );
});

function* paged(table, reverse) {
  let cursor: string | undefined;
  do {
    const page = table.page({ limit: 1, cursor, reverse });
    yield* page.entries;
    cursor = page.cursor;
  } while (cursor);
}

test.each([
  ["pages", paged],
  ["an iterator", (table, reverse) => table.entries({ reverse })],
])(
  "with %s, each lasting entry is met once and no departed one is, while others come and go",
  async (_, walk) => {
    const owners = await inboxes();
    fc.assert(
      fc.property(
        fc.constantFrom("names", "counters"),
        steps(80),
        steps(40),
        fc.boolean(),
        (kind, setUp, churn, reverse) => {
          const { table, apply, matching, plain } = modelled(kind, owners);
          setUp.forEach(apply);
          const atStart = matching({});
          const met = [];
          for (const entry of walk(table, reverse)) {
            const [{ key, who }] = plain([entry]);
            met.push(matching({ key, owner: who })[0]);
            churn.splice(0, 2).forEach(apply);
          }
          const lasting = matching({}).filter((row) => atStart.includes(row));
          expect(met).not.toContain(undefined);
          expect(met.filter((row) => lasting.includes(row))).toEqual(
            reverse ? lasting.toReversed() : lasting,
          );
        },
      ),
      seeded,
    );
  },
);

test("an aggregate is always the sum of its counters", async () => {
  const owners = await inboxes();
  fc.assert(
    fc.property(steps(60), (changes) => {
      const { gproc, apply, matching } = modelled("counters", owners);
      for (const change of changes) {
        apply(change);
        if (change.value === 0 && !gproc.aggregates.has(change.key))
          gproc.aggregates.register(change.key, "shared");
      }
      for (const { key, value } of gproc.aggregates) {
        expect(value).toBe(matching({ key }).reduce((sum, row) => sum + row.value, 0));
      }
    }),
    seeded,
  );
});

test("a prefix is found in the middle of a large table, from either end", async () => {
  const { names } = createGproc();
  const [owner] = await inboxes();
  names.registerMany(
    Array.from({ length: 5000 }, (_, n) => [[n % 100, n], { odd: n % 200 >= 100 }]),
    owner,
  );
  for (let group = 0; group < 100; group++) {
    const key = prefix([group]);
    expect([names.first({ key }), names.last({ key }), names.count({ key })]).toEqual([
      [group, group],
      [group, 4900 + group],
      50,
    ]);
  }
  expect(names.count({ key: [7, ANY], value: { odd: true }, filter: (entry) => entry.key[1] < 1000 })).toBe(
    5,
  );
});
