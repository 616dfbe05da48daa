import { createGproc } from "@rollcall/gproc";
import { commandLineArgument, environmentVariable } from "@rollcall/gproc/node";
import { kill } from "@rollcall/process";
import { expect, onTestFinished, test } from "vitest";
import { coded, party } from "./party.js";

const settings = { shop: { port: 80 } };

test("the first source with a value wins, and the last default only if none has one", async () => {
  const { env } = createGproc({ settings });
  const { pid } = await party();
  expect(env.get(pid, "shop", "port")).toBe(80);
  expect(env.get(pid, "shop", "port", [{ default: 1 }, { read: () => undefined }, "settings", "error"])).toBe(
    80,
  );
  expect(env.get(pid, "shop", "port", [{ read: (app, key) => `${app}.${key}` }, "settings"])).toBe(
    "shop.port",
  );
  expect(env.get(pid, "shop", "toString", [{ default: 1 }, "settings", { default: 2 }])).toBe(2);
  expect(() => env.get(pid, "shop", "host", [{ default: 1 }, "error"])).toThrow(coded("ENV_MISSING"));
  expect(() => env.get(pid, "shop", "host", ["os"])).toThrow(coded("INVALID_ARGUMENT"));
});

test("a cached value, even undefined, comes before every source and goes with its process", async () => {
  const gproc = createGproc({ settings });
  const { pid } = await party();
  gproc.env.getAndCache(pid, "shop", "port");
  gproc.env.getAndCache(pid, "shop", "host");
  expect(["port", "host"].map((key) => gproc.env.get(pid, "shop", key, ["error"]))).toEqual([80, undefined]);
  expect(gproc.overview()).toMatch(/"port"\].*<hidden>$/);
  kill(pid);
  expect(gproc.entriesOf(pid)).toEqual([]);
});

test("a value is inherited from the parent, a process or a name's owner", async () => {
  const { env, names } = createGproc();
  const parent = await party();
  const [child, stranger] = [await party(parent), await party()];
  env.set(parent.pid, "shop", "port", 81, []);
  names.register("boss", parent.inbox);
  const get = ({ pid }, source) => env.get(pid, "shop", "port", [source]);
  expect([
    get(child, "inherit"),
    get(stranger, { inherit: parent.pid }),
    get(stranger, { inheritFromName: "boss" }),
  ]).toEqual([81, 81, 81]);
  expect([get(stranger, "inherit"), get(stranger, { inheritFromName: "nobody" })]).toEqual([
    undefined,
    undefined,
  ]);
});

test("set writes to its sources and the cache, or to none if one cannot be written", async () => {
  const { env } = createGproc({ settings });
  const [a, b] = [await party(), await party()];
  onTestFinished(() => void delete process.env.GPROC_TEST_PORT);
  expect(() => env.set(a.pid, "shop", "port", 1, ["settings", commandLineArgument()])).toThrow(
    coded("INVALID_ARGUMENT"),
  );
  expect(env.get(b.pid, "shop", "port")).toBe(80);
  env.set(a.pid, "shop", "port", 82, ["settings", environmentVariable("GPROC_TEST_PORT")]);
  expect([env.get(a.pid, "shop", "port", []), env.get(b.pid, "shop", "port"), settings.shop.port]).toEqual([
    82, 82, 80,
  ]);
  expect(env.get(b.pid, "shop", "gproc_test_port", [environmentVariable()])).toBe("82");
});

test("command-line arguments are read in both spellings, up to --", () => {
  const source = commandLineArgument(["--a", "1", "--b=x=y", "--c", "--a", "-2", "--", "--d", "4"]);
  expect(["a", "b", "c", "d"].map((key) => source.read("app", key))).toEqual(["-2", "x=y", true, undefined]);
});
