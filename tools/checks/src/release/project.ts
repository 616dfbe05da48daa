import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { compile, problemsIn, typeRoots } from "../compiler.js";
import { execute } from "../execute.js";

/** A user's project outside the checkout. */
export class Project {
  readonly directory: string;

  constructor(directory: string, npmrc = "") {
    this.directory = directory;
    mkdirSync(directory, { recursive: true });
    writeFileSync(join(directory, "package.json"), JSON.stringify({ private: true, type: "module" }));
    writeFileSync(join(directory, ".npmrc"), npmrc);
  }

  async install(...args: string[]): Promise<void> {
    await execute("npm", ["install", "--no-audit", "--no-fund", ...args], { cwd: this.directory });
  }

  /** The name of every installed package, once for each copy. */
  installed(): string[] {
    const lock = JSON.parse(readFileSync(join(this.directory, "package-lock.json"), "utf8"));
    return Object.keys(lock.packages).flatMap((path) => path.split("node_modules/").slice(1).slice(-1));
  }

  /** What `strict` finds wrong with the code, or with rollcall's declarations that it uses. */
  typeErrors(code: string, host: "node" | "browser" = "node"): string[] {
    const file = join(this.directory, "example.ts");
    const program = compile([file], new Map([[file, code]]), {
      strict: true,
      target: ts.ScriptTarget.ES2022,
      ...(host === "node"
        ? { module: ts.ModuleKind.NodeNext, lib: ["lib.es2023.d.ts"], types: ["node"], typeRoots }
        : { module: ts.ModuleKind.Preserve, types: [] }),
    });
    return program
      .getSourceFiles()
      .map(({ fileName }) => fileName)
      .filter((path) => path === file || /\/node_modules\/@?rollcall\//.test(path))
      .flatMap((path) => problemsIn(program, path).map(({ line, message }) => `${path}:${line}: ${message}`));
  }

  /** Loads each entry with `require` and with `import`. Returns the names that it exports, the same both ways. */
  async load(specifiers: string[], node: string = process.execPath): Promise<Record<string, string[]>> {
    const script = `
      const { strictEqual } = require("node:assert");
      const load = async (specifier) => {
        const required = require(specifier);
        const imported = await import(specifier);
        for (const [name, value] of Object.entries(imported)) {
          strictEqual(required[name], value);
          // An error takes its name from its class, which a bundler may have renamed.
          if (value?.prototype instanceof Error) strictEqual(value.name, name);
        }
        return [specifier, Object.keys(imported)];
      };
      Promise.all(${JSON.stringify(specifiers)}.map(load))
        .then((loaded) => console.log(JSON.stringify(Object.fromEntries(loaded))));`;
    const args = ["--input-type=commonjs", "--eval", script];
    const { stdout, stderr } = await execute(node, args, { cwd: this.directory, timeout: 60_000 });
    if (stderr !== "") throw new Error(`Loading the packages printed a warning:\n${stderr}`);
    return JSON.parse(stdout);
  }
}

/** A module that uses the declarations of all these entries. */
export function importAll(specifiers: string[]): string {
  return specifiers.map((specifier, index) => `export * as entry${index} from "${specifier}";`).join("\n");
}
