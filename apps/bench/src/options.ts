import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { catalog } from "./catalog/index.js";
import type { Workload } from "./catalog/workload.js";
import { BenchError } from "./errors.js";

export const usage = `Usage: pnpm bench [filter...] [options]

A filter is a workload's name, a section's name, or else part of a workload's name or description.

  --quick        a hundredth of the work, once: shows that the harness works, and measures nothing
  --repeats N    trials of each contender (default 5, or 3 for the slower workloads)
  --node PATH    also measure on this Node; may be given more than once
  --alone        measure rollcall without its peers
  --out DIR      where results.json and chart.svg go (default apps/bench/results)
  --publish      measure nothing, and write the kept results into docs/
  --list         list the workloads
  --help         print this`;

export interface Options {
  readonly action: "measure" | "publish" | "list" | "help";
  readonly workloads: readonly Workload[];
  readonly quick: boolean;
  /** Undefined leaves it to each workload. */
  readonly repeats: number | undefined;
  readonly nodes: readonly string[];
  readonly out: string;
}

const flags = {
  quick: { type: "boolean", default: false },
  repeats: { type: "string" },
  node: { type: "string", multiple: true },
  alone: { type: "boolean" },
  out: { type: "string" },
  publish: { type: "boolean" },
  list: { type: "boolean" },
  help: { type: "boolean" },
} as const;

function matching(filter: string): Workload[] {
  const exact = catalog.filter(({ name, section }) => name === filter || section === filter);
  const mentions = ({ name, measures }: Workload): boolean =>
    [name, ...measures.map(({ label }) => label)].some((text) => text.includes(filter));
  const found = exact.length > 0 ? exact : catalog.filter(mentions);
  if (found.length > 0) return found;
  throw new BenchError(`No workload matches "${filter}". See them with: pnpm bench --list`);
}

function parse(
  args: string[],
): ReturnType<typeof parseArgs<{ options: typeof flags; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: flags, allowPositionals: true });
  } catch (error) {
    throw new BenchError(`${(error as Error).message}\n\n${usage}`);
  }
}

export function parseOptions(args: string[]): Options {
  const { values, positionals } = parse(args);
  const { quick, alone } = values;
  const repeats = values.repeats === undefined ? undefined : Number(values.repeats);
  if (repeats !== undefined && !(Number.isInteger(repeats) && repeats >= 1)) {
    throw new BenchError(`--repeats must be a whole number from 1, not "${values.repeats}".`);
  }
  const chosen = positionals.length === 0 ? catalog : positionals.flatMap(matching);
  // Partial runs are kept apart, so that they never replace results that can be published.
  const results = `../results/${quick ? "quick" : alone ? "alone" : ""}`;
  return {
    action: (["help", "list", "publish"] as const).find((action) => values[action]) ?? "measure",
    workloads: catalog
      .filter((workload) => chosen.includes(workload))
      .map((workload) => (alone ? { ...workload, peers: [] } : workload)),
    quick,
    repeats,
    nodes: [process.execPath, ...(values.node ?? [])],
    out: resolve(values.out ?? fileURLToPath(new URL(results, import.meta.url))),
  };
}
