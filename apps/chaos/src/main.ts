import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { passed } from "./checks.js";
import { planFaults } from "./plan.js";
import { describeFault, describeResult } from "./report.js";
import { runChaos } from "./run.js";

const HELP = `Usage: pnpm chaos [options]

Inflicts seeded faults on real nodes and a real Redis while clients increment counters, then checks the history.
It starts its own redis-server (from PATH, or REDIS_SERVER) on a free loopback port.

  --seed N     decides the faults (default 1)
  --faults N   how many, about one a lease (default 40)
  --lease MS   the nodes' lease (default 1000)
  --keys N     how many counters (default 16)
  --keep       keeps the history even if every check passes
  --help       prints this

Exits with 0 if every check passes, 1 if one fails, and 2 if the run could not be made.`;

function wholeNumber(option: string, text: string, least: number, most: number): number {
  const number = Number(text);
  if (/^\d+$/.test(text) && number >= least && number <= most) return number;
  throw new Error(
    `Expected --${option} to be a whole number from ${least} to ${most}, but got ${JSON.stringify(text)}.`,
  );
}

async function main(): Promise<number> {
  const { values } = parseArgs({
    options: {
      seed: { type: "string", default: "1" },
      faults: { type: "string", default: "40" },
      lease: { type: "string", default: "1000" },
      keys: { type: "string", default: "16" },
      keep: { type: "boolean" },
      help: { type: "boolean" },
    },
  });
  if (values.help) {
    console.log(HELP);
    return 0;
  }
  const seed = wholeNumber("seed", values.seed, 0, 2 ** 32 - 1);
  const faults = wholeNumber("faults", values.faults, 0, 1000);
  const lease = wholeNumber("lease", values.lease, 300, 60_000);
  const keys = wholeNumber("keys", values.keys, 1, 1000);
  const directory = mkdtempSync(join(tmpdir(), "rollcall-chaos-"));
  let keep = values.keep;
  process.on("exit", () => {
    if (keep) console.log(`\nThe history is in ${directory}`);
    else rmSync(directory, { recursive: true, force: true });
  });
  console.log(`Seed ${seed}: ${faults} faults, ${keys} counters, a lease of ${lease} ms\n`);
  const result = await runChaos({
    seed,
    plan: planFaults(seed, faults, lease),
    lease,
    keys,
    directory,
    onFault: (fault, index) => console.log(`${String(index + 1).padStart(4)}  ${describeFault(fault)}`),
  });
  console.log(`\n${describeResult(result)}`);
  keep ||= !passed(result.verdict);
  return passed(result.verdict) ? 0 : 1;
}

// Through exit, whose listeners end the nodes and the engine.
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(2));

main().then(
  (code) => process.exit(code),
  (error) => {
    console.error(error instanceof Error ? error.message : error);
    process.exit(2);
  },
);
