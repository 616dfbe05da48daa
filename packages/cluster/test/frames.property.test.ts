import { type ConnectionEvents, memoryBackend } from "@rollcall/cluster";
import { call, setCrashReporter } from "@rollcall/process";
import fc from "fast-check";
import { pack, unpack } from "msgpackr";
import { expect, onTestFinished, test } from "vitest";
import { carry, codes, echo, seed, site } from "./cluster.js";

/** Two nodes, with a way to put bytes where b's frames come in. */
async function wiretap() {
  const backend = memoryBackend();
  const frames: Uint8Array[] = [];
  let events: ConnectionEvents;
  const tapped = {
    connect(options) {
      events = options.events;
      const frame = (bytes) => {
        frames.push(Uint8Array.from(bytes));
        events.frame(bytes);
      };
      return backend.connect({ ...options, events: { ...events, frame } });
    },
  };
  const [a, b] = [site({ backend, name: "a" }), site({ backend: tapped, name: "b" })];
  await a.node.start();
  await b.node.start();
  const reports: unknown[] = [];
  onTestFinished(setCrashReporter((report) => void reports.push(report)));
  const heard: unknown[] = [];
  b.runtime.service("s").serve((notice) => void heard.push(notice));
  a.runtime
    .service("s")
    .notify([b.node.member], { list: [1n, new Map([["k", new Date(0)]]), new Error("e"), Uint8Array.of(1)] });
  await backend.settled();

  const prototypes = [Object.prototype, Array.prototype, Error.prototype];
  const shape = () => prototypes.map((prototype) => Reflect.ownKeys(prototype));
  const before = shape();
  let round = 0;
  return {
    ...{ b, heard, sample: frames.at(-1) },
    inject: (bytes: Uint8Array) => events.frame(bytes),
    /** The first frame of a new round, so that its items are read. */
    carrying: (items: unknown[]) =>
      pack([1, a.node.member.id, b.node.member.id, 2 * ++round, 1, 0, false, items]),
    async expectUnharmed() {
      expect(shape()).toEqual(before);
      expect(reports).toEqual([]);
      expect(
        codes(b.problems).filter((code) => code !== "MALFORMED_DATA" && code !== "NEWER_FORMAT"),
      ).toEqual([]);
      const newcomer = site({ backend });
      await newcomer.node.start();
      expect(await call(await carry(await echo().start(), b, newcomer), { type: "echo", value: 1 })).toBe(1);
    },
  };
}

const runs = { seed, numRuns: 2000 };

test("arbitrary bytes are dropped and reported", async () => {
  const { b, inject, expectUnharmed } = await wiretap();
  const bytes = fc.tuple(fc.constantFrom([], [0x98, 1]), fc.uint8Array({ maxLength: 60 }));
  fc.assert(
    fc.property(bytes, ([header, rest]) => inject(Uint8Array.of(...header, ...rest))),
    runs,
  );
  expect(codes(b.problems)).toContain("MALFORMED_DATA");
  await expectUnharmed();
});

test("a real frame with any bytes changed or cut off harms nothing", async () => {
  const { sample, heard, inject, carrying, expectUnharmed } = await wiretap();
  const items = unpack(sample).at(-1);
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 3 });
  fc.assert(
    fc.property(damage, fc.option(fc.nat(), { freq: 2 }), (changes, cut) => {
      const frame = Uint8Array.from(carrying(items));
      const body = frame.length - pack(items).length;
      for (const [at, byte] of changes) frame[body + (at % (frame.length - body))] = byte;
      inject(cut === null ? frame : frame.subarray(0, cut % frame.length));
    }),
    runs,
  );
  expect(heard.length).toBeGreaterThan(100);
  await expectUnharmed();
});

test("well-formed frames with arbitrary items and values harm nothing", async () => {
  const { heard, inject, carrying, expectUnharmed } = await wiretap();
  const { wire } = fc.letrec((tie) => ({
    wire: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(
        null,
        true,
        0,
        1,
        -1,
        1.5,
        "",
        "__proto__",
        "constructor",
        "prototype",
        "kind",
        "normal",
        Buffer.of(1),
      ),
      fc.tuple(fc.nat(15), fc.array(tie("wire"), { maxLength: 6 })).map(([tag, rest]) => [tag, ...rest]),
    ),
  }));
  const anyItem = fc
    .tuple(fc.nat(16), fc.array(fc.oneof(fc.constant(0), wire), { maxLength: 8 }))
    .map(([kind, rest]) => [kind, ...rest]);
  const notice = wire.map((value) => [12, '"s"', 0, value]);
  fc.assert(
    fc.property(fc.oneof(anyItem, notice), (item) => inject(carrying([item]))),
    runs,
  );
  expect(heard.length).toBeGreaterThan(100);
  await expectUnharmed();
});

test.each([
  ["an array of four billion", [0xdd, 0xff, 0xff, 0xff, 0xff]],
  ["text of four gigabytes", [0xdb, 0xff, 0xff, 0xff, 0xff]],
  ["arrays that each claim the rest of the frame", Array(20_000).fill([0xdc, 0x4e, 0x20]).flat()],
  ["a million levels", Array(1_000_000).fill(0x91)],
  ["a record definition", [0xd4, 0x72, 0x40, 0x91, 0xa1, 0x61, 0x01]],
])("a frame that announces %s is refused before anything is built", async (_, bytes) => {
  const { b, inject } = await wiretap();
  inject(Uint8Array.from([0x98, 1].concat(bytes)));
  expect(codes(b.problems)).toEqual(["MALFORMED_DATA"]);
});

test("a frame of a newer format is refused, naming both versions", async () => {
  const { b, inject } = await wiretap();
  inject(pack([2, "whatever", { comes: "next" }]));
  expect(b.problems).toMatchObject([
    { code: "NEWER_FORMAT", message: expect.stringMatching(/version 2.*version 1/) },
  ]);
});
