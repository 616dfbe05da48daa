import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { catalog } from "./catalog/index.js";
import { gatherField } from "./entrants.js";
import { BenchError } from "./errors.js";
import { type Options, parseOptions, usage } from "./options.js";
import { planTrials } from "./plan.js";
import { drawChart } from "./report/chart.js";
import { publish } from "./report/publish.js";
import { rowsOf } from "./report/row.js";
import { tablesOf } from "./report/tables.js";
import { keepResult, loadResults } from "./results.js";
import { runWorkload } from "./run.js";

async function measure(options: Options): Promise<void> {
  const { out } = options;
  // Read first, so that a damaged file is refused before any time is spent.
  loadResults(out);
  const { entrants, workloads, skipped } = gatherField(options.workloads, options.nodes);
  for (const line of skipped) console.error(line);

  for (const [index, workload] of workloads.entries()) {
    const started = performance.now();
    process.stderr.write(`[${index + 1}/${workloads.length}] ${workload.name} `);
    const trials = planTrials(workload, entrants, options);
    keepResult(out, workload.name, await runWorkload(workload, trials, () => process.stderr.write(".")));
    process.stderr.write(` ${((performance.now() - started) / 1000).toFixed(1)} s\n`);
  }

  const results = loadResults(out);
  for (const { title, text } of tablesOf(rowsOf(workloads, results))) console.log(`\n${title}\n\n${text}`);
  if (options.quick) console.log("\nA quick run is too small and too cold for its figures to mean anything.");
  mkdirSync(out, { recursive: true });
  writeFileSync(join(out, "chart.svg"), drawChart(rowsOf(catalog, results)));
  console.log(`\nresults.json and chart.svg are in ${out}`);
}

async function main(options: Options): Promise<void> {
  switch (options.action) {
    case "help":
      return console.log(usage);
    case "list":
      for (const { name, section, measures } of options.workloads) {
        console.log(`${name.padEnd(20)}${section.padEnd(10)}${measures[0]?.label}`);
      }
      return;
    case "publish":
      publish(catalog, loadResults(options.out), fileURLToPath(new URL("../../../docs", import.meta.url)));
      return console.log("Wrote the tables of docs/performance.md, and docs/performance.svg.");
    case "measure":
      return measure(options);
  }
}

try {
  await main(parseOptions(process.argv.slice(2)));
} catch (error) {
  if (!(error instanceof BenchError)) throw error;
  console.error(`\n${error.message}`);
  process.exitCode = 1;
}
