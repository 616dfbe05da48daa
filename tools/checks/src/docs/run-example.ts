import { randomUUID } from "node:crypto";
import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { execute, type Output } from "../execute.js";
import { falseClaims, instrument } from "./claims.js";

/** Runs the example as a module of `directory`. Rejects unless it ends well, by itself, and its claims are true. */
export async function runExample(
  example: string,
  directory: string,
  cwd: string = directory,
): Promise<Output> {
  const { code, claims } = instrument(example);
  const file = join(directory, `example-${randomUUID()}.mts`);
  await writeFile(file, code);
  try {
    const output = await execute(process.execPath, ["--import", "tsx", file], { cwd, timeout: 60_000 });
    const wrong = falseClaims(claims, output.stdout);
    if (wrong.length > 0) throw new Error(wrong.join("\n"));
    return output;
  } finally {
    await rm(file);
  }
}
