import { actor, stop } from "@rollcall/actor";
import { createGproc } from "@rollcall/gproc";
import { call } from "@rollcall/process";
import { via } from "@rollcall/via";
import { nameRegistryContract } from "@rollcall/via/testing";
import { describe, expect, test } from "vitest";
import { coded } from "./party.js";

describe.each([
  ["names", () => createGproc().names],
  ["prefixed names", () => createGproc().names.of("prefix")],
])("%s", (_, names) => {
  const contract = nameRegistryContract({
    create: () => ({ registry: names() }),
    key: (index) => ["key", index],
  });
  for (const { title, run } of contract) test(title, run);
});

test("an actor is named with a value, keeps out a second, and frees the name as it stops", async () => {
  const { names } = createGproc();
  const echo = actor({
    name: via(names, ["echo", 1], "value"),
    init: () => 0,
    handle: (_, { replyTo }) => replyTo.send("here"),
  });
  const first = await echo.start();
  await expect(echo.start()).rejects.toEqual(coded("NAME_TAKEN"));
  expect([await call(via(names, ["echo", 1]), {}), names.getValue(["echo", 1], first)]).toEqual([
    "here",
    "value",
  ]);
  await stop(via(names, ["echo", 1]));
  expect(names.count()).toBe(0);
});
