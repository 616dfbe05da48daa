import { accessSync, constants } from "node:fs";
import { delimiter, resolve } from "node:path";

const warned = new Set<string>();

function variableFor(name: string): string {
  return name.toUpperCase().replaceAll("-", "_");
}

/** The path of a program: the one in its variable (`REDIS_SERVER` for redis-server), or else the first on `PATH`. */
export function findProgram(name: string): string | undefined {
  const wanted = process.env[variableFor(name)] || name;
  const candidates = (process.env.PATH ?? "").split(delimiter).map((directory) => resolve(directory, wanted));
  return (wanted.includes("/") ? [resolve(wanted)] : candidates).find((path) => {
    try {
      accessSync(path, constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}

/** `findProgram` for tests that skip without it: a missing program is announced, and with `CI` set is an error. */
export function requireProgram(name: string): string | undefined {
  const path = findProgram(name);
  if (path !== undefined) return path;
  const advice = `${name} was not found. Install it, or set ${variableFor(name)} to its path.`;
  if (process.env.CI) throw new Error(advice);
  if (!warned.has(name)) process.stderr.write(`\n*** SKIPPING TESTS: ${advice} ***\n\n`);
  warned.add(name);
  return undefined;
}
