import { fileURLToPath } from "node:url";
import ts from "typescript";
import { expect, test } from "vitest";

test("right programs compile, and a transition to a state that does not exist does not", {
  timeout: 120_000,
}, () => {
  const root = fileURLToPath(new URL("../../../", import.meta.url));
  const { options } = ts.getParsedCommandLineOfConfigFile(`${root}tsconfig.json`, {}, ts.sys);
  const program = ts.createProgram([fileURLToPath(new URL("types.fixture.ts", import.meta.url))], options);
  const host = ts.createCompilerHost(options);
  expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host)).toBe("");
});
