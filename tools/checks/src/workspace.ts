import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

type Ranges = Record<string, string>;

export interface Manifest {
  name: string;
  version: string;
  description?: string;
  keywords?: string[];
  license?: string;
  engines?: Ranges;
  exports?: Record<string, unknown>;
  dependencies?: Ranges;
  devDependencies?: Ranges;
  peerDependencies?: Ranges;
  peerDependenciesMeta?: Record<string, { optional?: boolean }>;
}

export interface Entry {
  /** What a user imports, such as "@rollcall/process/testing". */
  specifier: string;
  /** Its file in dist/, without the extension: "index" or the sub-entry's name. */
  stem: string;
  /** The absolute path of its index.ts. */
  source: string;
}

export interface Package {
  /** Its folder in packages/, which is also its name without the scope. */
  id: string;
  directory: string;
  manifest: Manifest;
  entries: Entry[];
}

export const root: string = fileURLToPath(new URL("../../..", import.meta.url));

export function readManifest(directory: string): Manifest {
  return JSON.parse(readFileSync(join(directory, "package.json"), "utf8"));
}

function readPackage(id: string): Package {
  const directory = join(root, "packages", id);
  const manifest = readManifest(directory);
  const entries = Object.keys(manifest.exports ?? {})
    .filter((path) => path !== "./package.json")
    .map((path) => ({
      specifier: manifest.name + path.slice(1),
      stem: path.slice(2) || "index",
      source: join(directory, "src", path, "index.ts"),
    }));
  return { id, directory, manifest, entries };
}

/** Every published package, as the manifests describe it. */
export const packages: Package[] = readdirSync(join(root, "packages"))
  .filter((id) => existsSync(join(root, "packages", id, "package.json")))
  .map(readPackage);

export const entries: Entry[] = packages.flatMap((each) => each.entries);

const NEEDS_NODE = /^@rollcall\/(cluster|redis|sworm)(\/|$)|\/(cluster|node)$/;

/** Whether the entry must run in a browser too, and so do without Node and the cluster's packages. */
export function isLocal(specifier: string): boolean {
  return !NEEDS_NODE.test(specifier);
}

export const localPackages: Package[] = packages.filter(({ manifest }) => isLocal(manifest.name));

/** The package that an import names: "@rollcall/via" for "@rollcall/via/testing". */
export function packageOf(specifier: string): string {
  return specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");
}

/** The files that a commit of everything would hold, relative to the root. */
export function repositoryFiles(...patterns: string[]): string[] {
  const args = ["ls-files", "-z", "--cached", "--others", "--exclude-standard", "--", ...patterns];
  return execFileSync("git", args, { cwd: root, encoding: "utf8" })
    .split("\0")
    .filter((path) => path !== "" && existsSync(join(root, path)));
}

export function readText(path: string): string {
  return readFileSync(join(root, path), "utf8");
}
