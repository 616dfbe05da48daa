import { randomUUID } from "node:crypto";
import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { requireProgram, startRedis } from "@rollcall/test-servers";
import { transform } from "esbuild";
import { execute } from "../execute.js";
import { checkClaims, instrument } from "./claims.js";

/** Node as it must be started for the packages to resolve to their sources, anywhere in the workspace. */
export const nodeOnSources: string[] = [process.execPath, "--import", "tsx"];

function needsRedis(example: string): boolean {
  return example.includes("REDIS_URL");
}

/** False, with a notice, if the example needs a program that is not installed. */
export function canRun(example: string): boolean {
  return !needsRedis(example) || requireProgram("redis-server") !== undefined;
}

/** Runs the example as a module of `directory`. Rejects unless it ends well, by itself, and its claims are true. */
export async function runExample(
  example: string,
  directory: string,
  [node = process.execPath, ...flags]: string[] = [],
): Promise<void> {
  const { code, claims } = instrument(example);
  const file = join(directory, `example-${randomUUID()}.mjs`);
  await writeFile(file, (await transform(code, { loader: "ts", target: "node20" })).code);
  const redis = needsRedis(example) ? await startRedis() : undefined;
  try {
    const env = { REDIS_URL: redis?.url };
    const { stdout } = await execute(node, [...flags, file], { cwd: directory, env, timeout: 60_000 });
    checkClaims(claims, stdout);
  } finally {
    await redis?.stop();
    await rm(file);
  }
}
