import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { undocumented } from "../../src/api/doc-comments.js";
import { compile, problemsIn } from "../../src/compiler.js";
import { errorCodesIn } from "../../src/docs/error-codes.js";
import { brokenLinks } from "../../src/docs/links.js";
import { parsePage } from "../../src/docs/markdown.js";
import { runExample } from "../../src/docs/run-example.js";
import { root } from "../../src/workspace.js";

const run = (code) => runExample(code, tmpdir());
const file = join(root, "tools/checks/sample.mts");
const compileText = (text) => compile([file], new Map([[file, text]]));

describe("the documentation checks notice", () => {
  test("a wrong output, even when another line prints the text", async () => {
    await expect(run("console.log(1); // => 2\nconsole.log(2); // => 2")).rejects.toThrow(
      /^expected "2", but it printed "1"$/,
    );
  });

  test("a claim on a line that never runs, or that prints nothing", async () => {
    await expect(run("if (false) console.log(1); // => 1")).rejects.toThrow("never ran");
    await expect(run("1 + 1; // => 2")).rejects.toThrow("follows no console.log");
  });

  test("an example that throws", async () => {
    await expect(run('throw new Error("broken")')).rejects.toThrow("broken");
  });

  test("an example that compiles only without strict", () => {
    expect(problemsIn(compileText("\nconst text: string = null;"), file)).toMatchObject([{ line: 2 }]);
  });

  test("links to missing files and headings", () => {
    const text = "# A `title`\n[a](#a-title) [b](#b) [c](../LICENSE) ![d](d.png) [e](errors.md#e)";
    expect(brokenLinks(parsePage("docs/sample.md", text))).toEqual(["#b", "d.png", "errors.md#e"]);
  });

  test("an export or a member without a doc comment", () => {
    const text = `
      /** Has one. */
      export interface A {
        /** Has one. */
        x: 1;
        y: 1;
      }
      export interface B extends A { x: 1 }`;
    expect(undocumented(compileText(text), file)).toEqual(["A.y", "B"]);
  });

  test("each way to give an error a code", () => {
    const source = `
      class A extends RollcallError { constructor() { super("ONE", "NOT"); } }
      class B extends Error { readonly code = "TWO"; }
      new RollcallError("THREE", "");`;
    expect(errorCodesIn(source)).toEqual(["ONE", "TWO", "THREE"]);
  });
});
