import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildPackages } from "../build.js";
import { execute } from "../execute.js";
import { packages, readManifest } from "../workspace.js";
import type { Registry, Tarball } from "./registry.js";
import { snapshot } from "./snapshot.js";

/** Makes `directory` a built copy of the repository, with the pending changesets applied. */
export async function prepareRelease(directory: string, registry: Registry): Promise<void> {
  await buildPackages();
  await snapshot(directory);
  writeFileSync(join(directory, ".npmrc"), registry.npmrc);
  for (const { id, directory: from } of packages) {
    cpSync(join(from, "dist"), join(directory, "packages", id, "dist"), { recursive: true });
  }
  await execute("pnpm", ["install", "--frozen-lockfile", "--prefer-offline"], { cwd: directory });
  await execute("pnpm", ["release:version"], { cwd: directory });
}

/** Does all that publishing does but the upload, and returns what npm says that it would have sent. */
export async function publishDryRun(directory: string): Promise<string> {
  const args = ["publish", "--recursive", "--dry-run", "--no-git-checks"];
  const { stdout, stderr } = await execute("pnpm", args, { cwd: directory });
  return stderr + stdout;
}

/** Packs one package of a prepared release. */
export async function pack(directory: string, id: string): Promise<Tarball> {
  const cwd = join(directory, "packages", id);
  const path = join(cwd, "package.tgz");
  await execute("pnpm", ["pack", "--out", path], { cwd });
  await execute("tar", ["-xzf", path], { cwd });
  return { path, manifest: readManifest(join(cwd, "package")) };
}
