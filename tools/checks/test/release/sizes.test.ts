import { expect, test } from "vitest";
import { buildPackages } from "../../src/build.js";
import { SIZE_TABLE, sizeTable } from "../../src/release/sizes.js";
import { readText } from "../../src/workspace.js";

const PACKAGE = /@rollcall\/[\w-]+/g;
const SIZE = /[\d.]+(?= kB)/g;

test("docs/packages.md gives each local package's size to within a tenth", { timeout: 600_000 }, async () => {
  await buildPackages();
  const measured = await sizeTable();
  const [stated] = readText("docs/packages.md").match(SIZE_TABLE);
  const remedy = `Run \`pnpm sizes\`. The sizes are now:\n${measured}`;
  expect(stated.match(PACKAGE), remedy).toEqual(measured.match(PACKAGE));
  const sizes = measured.match(SIZE);
  const errors = stated.match(SIZE).map((size, index) => Math.abs(size / sizes[index] - 1));
  expect(Math.max(...errors), remedy).toBeLessThan(0.1);
});
