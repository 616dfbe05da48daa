import { join } from "node:path";
import { expect, test } from "vitest";
import { conformanceModules } from "../../src/api/core-api.js";
import { compile, problemsIn } from "../../src/compiler.js";
import { readText, root } from "../../src/workspace.js";

const coreApi = readText("tools/checks/fixtures/core-api.d.ts");

function shortfalls(declarations) {
  const modules = [...conformanceModules(declarations).values()];
  const texts = new Map(modules.map((text, index) => [join(root, `tools/checks/core-${index}.ts`), text]));
  const program = compile([...texts.keys()], texts);
  return [...texts].flatMap(([path, text]) =>
    problemsIn(program, path).map(({ line, message }) => `${text.split("\n")[line - 1]}\n${message}`),
  );
}

test("the packages offer all of the core API", { timeout: 120_000 }, () => {
  expect(shortfalls(coreApi)).toEqual([]);
});

test("a missing export, a missing member and a narrowed type are each noticed", { timeout: 120_000 }, () => {
  const promisingMore = `
    declare module "@rollcall/process" {
      export function hibernate(): void;
      export interface Timer { restart(): void }
      export interface WaitOptions { timeout?: number | "forever"; signal?: AbortSignal }
      export interface Pid { readonly id: number }
      export function kill(pid: Pid | string): void;
    }`;
  expect(shortfalls(promisingMore)).toEqual(
    ["hibernate", "restart", "forever", "Promisedkill"].map((word) => expect.stringContaining(word)),
  );
});
