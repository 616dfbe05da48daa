import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Contender } from "./catalog/workload.js";
import { BenchError } from "./errors.js";

/** The trials of one contender on one runtime at one size. */
export interface Series {
  readonly contender: Contender;
  readonly runtime: string;
  readonly size: number;
  /** What each trial reported, by measure. */
  readonly samples: Record<string, number>[];
}

/** One workload, measured for all its contenders in one run. */
export interface Result {
  readonly date: string;
  readonly machine: string;
  readonly series: readonly Series[];
}

/** By the name of the workload. */
export type Results = Record<string, Result>;

export function loadResults(directory: string): Results {
  const file = join(directory, "results.json");
  if (!existsSync(file)) return {};
  try {
    return JSON.parse(readFileSync(file, "utf8"));
  } catch (error) {
    throw new BenchError(
      `Cannot read ${file}: ${(error as Error).message}. Delete it, or choose another --out.`,
    );
  }
}

/** Replaces the workload's result whole, so that no ratio is ever taken between two runs. */
export function keepResult(directory: string, workload: string, result: Result): void {
  const results = { ...loadResults(directory), [workload]: result };
  mkdirSync(directory, { recursive: true });
  writeFileSync(join(directory, "results.json"), `${JSON.stringify(results, undefined, 2)}\n`);
}
