import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Workload } from "../catalog/workload.js";
import { BenchError } from "../errors.js";
import type { Results } from "../results.js";
import { drawChart } from "./chart.js";
import { rowsOf } from "./row.js";
import { tablesOf } from "./tables.js";

function isWhole(workload: Workload, results: Results): boolean {
  const series = results[workload.name]?.series ?? [];
  return ["rollcall", ...workload.peers].every((contender) =>
    workload.sizes.every((size) => series.some((one) => one.contender === contender && one.size === size)),
  );
}

function describeSetting(results: Results): string {
  const all = Object.values(results);
  const list = (values: string[]): string => [...new Set(values)].sort().join("; ");
  return [
    `- Machine: ${list(all.map(({ machine }) => machine))}`,
    `- Runtimes: ${list(all.flatMap(({ series }) => series.map(({ runtime }) => runtime)))}`,
  ].join("\n");
}

/** Puts `content` between `<!-- bench:name -->` and the next `<!-- /bench -->`. */
function fill(page: string, name: string, content: string): string {
  const opening = `<!-- bench:${name} -->`;
  const start = page.indexOf(opening);
  const end = page.indexOf("<!-- /bench -->", start);
  if (start < 0 || end < 0)
    throw new BenchError(`performance.md needs a ${opening} and a <!-- /bench --> after it.`);
  return `${page.slice(0, start)}${opening}\n${content}\n${page.slice(end)}`;
}

/** Rewrites the tables of performance.md, and its chart. Refuses results that are partial or quick. */
export function publish(workloads: readonly Workload[], results: Results, docs: string): void {
  const lacking = workloads.filter((workload) => !isWhole(workload, results)).map(({ name }) => name);
  if (lacking.length > 0) {
    throw new BenchError(
      `Some workloads have no full result with every peer. Run: pnpm bench ${lacking.join(" ")}`,
    );
  }
  const rows = rowsOf(workloads, results);
  const file = join(docs, "performance.md");
  let page = fill(readFileSync(file, "utf8"), "setting", describeSetting(results));
  for (const { name, text } of tablesOf(rows)) page = fill(page, name, text);
  writeFileSync(file, page);
  writeFileSync(join(docs, "performance.svg"), drawChart(rows));
}
