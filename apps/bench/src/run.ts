import { execFile } from "node:child_process";
import { availableParallelism, cpus, totalmem } from "node:os";
import { promisify } from "node:util";
import type { Workload } from "./catalog/workload.js";
import { BenchError } from "./errors.js";
import type { PlannedTrial } from "./plan.js";
import type { Result, Series } from "./results.js";

const TRIAL_TIMEOUT = 120_000;

function describeMachine(): string {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${memory}, ${process.platform} ${process.arch}`;
}

/** A trial prints its figures as its last line, and fails if it finds that its work was not done. */
async function runTrial(workload: Workload, trial: PlannedTrial): Promise<Record<string, number>> {
  const { entrant, size, warmUp, quick } = trial;
  const [program, ...args] = entrant.command;
  try {
    const { stdout } = await promisify(execFile)(program, [...args, workload.name, `${size}`, `${warmUp}`], {
      timeout: TRIAL_TIMEOUT,
      env: { ...process.env, BENCH_QUICK: `${quick}` },
    });
    const figures: Record<string, number> = JSON.parse(stdout.trim().split("\n").at(-1) ?? "");
    // A peer may lack a measure, as a Map has no call.
    const missing = workload.measures.filter(({ id }) => !Number.isFinite(figures[id]));
    if (missing.length > (entrant.contender === "rollcall" ? 0 : workload.measures.length - 1)) {
      throw new Error(`It reported no ${missing.map(({ id }) => id).join(", ")}.`);
    }
    return figures;
  } catch (error) {
    const { killed, message } = error as Error & { killed?: boolean };
    const cause = killed ? `It took more than ${TRIAL_TIMEOUT / 1000} s.` : message;
    throw new BenchError(`${workload.name} failed for ${entrant.contender} (${entrant.runtime}). ${cause}`);
  }
}

/** Runs the trials one after another. */
export async function runWorkload(
  workload: Workload,
  trials: readonly PlannedTrial[],
  onTrial: () => void,
): Promise<Result> {
  const series = new Map<string, Series>();
  for (const trial of trials) {
    const figures = await runTrial(workload, trial);
    const { contender, runtime } = trial.entrant;
    const name = `${contender} ${runtime} ${trial.size}`;
    const kept = series.get(name) ?? { contender, runtime, size: trial.size, samples: [] };
    kept.samples.push(figures);
    series.set(name, kept);
    onTrial();
  }
  return { date: new Date().toISOString(), machine: describeMachine(), series: [...series.values()] };
}
