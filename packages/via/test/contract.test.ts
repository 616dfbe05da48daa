import { createPlainRegistry } from "@rollcall/via";
import { nameRegistryContract } from "@rollcall/via/testing";
import { describe, expect, test } from "vitest";
import { relayingRegistry, slowRegistry } from "./registries.js";

const casesFor = (make, key = String) => nameRegistryContract({ create: () => ({ registry: make() }), key });

let turn = 0;
const cycling = () => (turn++ * 0.618) % 1;

describe.each([
  ["the plain registry", casesFor(createPlainRegistry)],
  [
    "a registry that answers with promises",
    casesFor(
      () => slowRegistry(cycling),
      (n) => ["key", n],
    ),
  ],
  ["a registry with its own sendName", casesFor(relayingRegistry)],
])("%s", (_, cases) => {
  for (const { title, run } of cases) test(title, run);
});

test.each([
  [
    "lets a second claim win",
    (inner) => ({ registerName: (key, subject) => inner.registerName(key, subject) || true }),
  ],
  [
    "lets anyone release a key",
    (inner) => ({ unregisterName: (key) => inner.unregisterName(key, inner.whereisName(key)) }),
  ],
  ["wrongly says that it watches owners", () => ({ watchesOwners: true })],
])("the suite fails a registry that %s", async (_, flaw) => {
  const cases = casesFor(() => {
    const inner = createPlainRegistry();
    return { ...inner, ...flaw(inner) };
  });
  const codes = [];
  for (const { run } of cases) await run().catch((error) => codes.push(error.code));
  expect(new Set(codes)).toEqual(new Set(["CONTRACT_VIOLATED"]));
});
