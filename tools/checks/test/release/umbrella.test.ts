import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { runExample } from "../../src/docs/run-example.js";
import { importAll, Project } from "../../src/release/project.js";
import { snapshot } from "../../src/release/snapshot.js";
import { entries, readText } from "../../src/workspace.js";

vi.setConfig({ testTimeout: 120_000, hookTimeout: 600_000 });

const unscoped = (text) => text.replaceAll("@rollcall/", "rollcall/");
const specifiers = entries.map(({ specifier }) => unscoped(specifier));
const scratch = mkdtempSync(join(tmpdir(), "rollcall-umbrella-"));
const project = new Project(join(scratch, "project"));

beforeAll(async () => {
  await snapshot(join(scratch, "repository"));
  await project.install(`git+${pathToFileURL(join(scratch, "repository"))}`);
});
afterAll(() => rmSync(scratch, { recursive: true }));

test("an install from git holds the build and nothing of the workspace", () => {
  const files = readdirSync(join(project.directory, "node_modules/rollcall"));
  expect(files).toEqual(expect.arrayContaining(["LICENSE", "dist"]));
  expect(files).not.toContain("packages");
});

test("every entry is there for import and require, with the exports of its package", async () => {
  const loaded = await project.load(specifiers);
  for (const { specifier, source } of entries) {
    expect(loaded[unscoped(specifier)], specifier).toEqual(Object.keys(await import(source)).sort());
  }
});

test("the declarations of every entry compile under strict", () => {
  expect(project.typeErrors(importAll(specifiers))).toEqual([]);
});

test("the API example compiles, prints what it says and ends by itself", async () => {
  const example = unscoped(readText("tools/checks/fixtures/api-example.ts"));
  expect(project.typeErrors(example)).toEqual([]);
  await runExample(example, project.directory);
});
