import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { compile, problemsIn } from "../../src/compiler.js";
import { brokenLinks } from "../../src/docs/links.js";
import { allPages } from "../../src/docs/markdown.js";
import { canRun, nodeOnSources, runExample } from "../../src/docs/run-example.js";
import { root } from "../../src/workspace.js";

// Inside this package, so that an example can import its development dependencies.
const directory = mkdtempSync(join(root, "tools/checks/.examples-"));
afterAll(() => rmSync(directory, { recursive: true }));

const pages = allPages();
const examples = pages.flatMap((page) => page.examples);
const fileOf = (example) => join(directory, `${examples.indexOf(example)}.mts`);
const texts = new Map(examples.map((example) => [fileOf(example), example.code]));
const program = compile([...texts.keys()], texts);

for (const page of pages) {
  describe(page.path, () => {
    test("has no broken link", () => {
      expect(brokenLinks(page)).toEqual([]);
    });

    for (const example of page.examples) {
      test(`the example at line ${example.line} compiles and runs`, { timeout: 120_000 }, async ({
        skip,
      }) => {
        const problems = problemsIn(program, fileOf(example));
        expect(problems.map(({ line, message }) => `line ${example.line + line}: ${message}`)).toEqual([]);
        skip(!canRun(example.code));
        await runExample(example.code, directory, nodeOnSources);
      });
    }
  });
}
