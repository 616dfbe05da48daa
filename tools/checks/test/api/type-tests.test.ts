import { join } from "node:path";
import { expect, test } from "vitest";
import { compile, problemsIn } from "../../src/compiler.js";
import { repositoryFiles, root } from "../../src/workspace.js";

const paths = repositoryFiles("packages/*.types.ts");
const program = compile(paths.map((path) => join(root, path)));

test.each(paths)("%s compiles, and what it says must not compile does not", (path) => {
  expect(problemsIn(program, join(root, path))).toEqual([]);
});
