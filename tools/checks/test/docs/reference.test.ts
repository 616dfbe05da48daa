import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { undocumented } from "../../src/api/doc-comments.js";
import { buildReference } from "../../src/api/reference.js";
import { compile } from "../../src/compiler.js";
import { errorCodesIn } from "../../src/docs/error-codes.js";
import { entries, packages, readText, repositoryFiles } from "../../src/workspace.js";

const program = compile(entries.map((entry) => entry.source));

const documentedCodes = () => readText("docs/errors.md").match(/(?<=^\| `)[A-Z_]+(?=` +\|)/gm) ?? [];
const codesOf = (id) =>
  repositoryFiles(`packages/${id}/src/*.ts`).flatMap((path) => errorCodesIn(readText(path)));

for (const { id, entries } of packages) {
  describe(`packages/${id}`, () => {
    for (const { specifier, source } of entries) {
      test(`every export of ${specifier}, and every member of one, has a doc comment`, () => {
        expect(undocumented(program, source)).toEqual([]);
      });
    }

    test("every error code has a row in docs/errors.md", () => {
      expect(codesOf(id).filter((code) => !documentedCodes().includes(code))).toEqual([]);
    });
  });
}

test("docs/errors.md lists no code that the sources lack", () => {
  const codes = packages.flatMap(({ id }) => codesOf(id));
  expect(documentedCodes().filter((code) => !codes.includes(code))).toEqual([]);
});

test("the TypeDoc reference has a module for every entry", { timeout: 300_000 }, async () => {
  const directory = mkdtempSync(join(tmpdir(), "rollcall-reference-"));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  await buildReference(directory);
  const index = readFileSync(join(directory, "index.html"), "utf8").replaceAll("<wbr/>", "");
  for (const { specifier } of entries) expect(index).toContain(`>${specifier}<`);
});
