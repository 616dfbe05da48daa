import { join } from "node:path";
import ts from "typescript";
import { root } from "./workspace.js";

export const typeRoots: string[] = [join(root, "node_modules/@types")];

/** The workspace's own options, under which the packages resolve to their sources. */
function workspaceOptions(): ts.CompilerOptions {
  const { config } = ts.readConfigFile(join(root, "tsconfig.json"), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  // An example may declare a variable only to show its type.
  return { ...options, typeRoots, noUnusedLocals: false };
}

/** Compiles the files, by default against the packages' sources. `texts` stands in for files that are not on disk. */
export function compile(
  files: string[],
  texts: ReadonlyMap<string, string> = new Map(),
  options: ts.CompilerOptions = workspaceOptions(),
): ts.Program {
  const host = ts.createCompilerHost(options, true);
  host.readFile = (path) => texts.get(path) ?? ts.sys.readFile(path);
  return ts.createProgram(files, options, host);
}

export interface TypeProblem {
  /** Counted from 1. */
  line: number;
  message: string;
}

export function problemsIn(program: ts.Program, path: string): TypeProblem[] {
  const file = program.getSourceFile(path);
  if (file === undefined) throw new Error(`${path} is not part of the program.`);
  return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map((each) => ({
    line: file.getLineAndCharacterOfPosition(each.start ?? 0).line + 1,
    message: ts.flattenDiagnosticMessageText(each.messageText, "\n"),
  }));
}

export function parse(text: string): ts.SourceFile {
  return ts.createSourceFile("text.ts", text, ts.ScriptTarget.Latest, true);
}

/** What the text imports or re-exports from, types included. */
export function importsOf(text: string): string[] {
  return ts.preProcessFile(text).importedFiles.map((file) => file.fileName);
}

/** The node and all below it, in the order of the text. */
export function descendants(node: ts.Node): ts.Node[] {
  const found = [node];
  node.forEachChild((child) => void found.push(...descendants(child)));
  return found;
}
