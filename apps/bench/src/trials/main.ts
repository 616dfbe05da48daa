import { cleanUpRound, type Trials } from "./measure.js";

// Loaded on demand, so that a trial's process holds no other contender's code.
const modules: Record<string, (() => Promise<{ trials: Trials }>)[]> = {
  rollcall: [
    () => import("./rollcall/processes.js"),
    () => import("./rollcall/actors.js"),
    () => import("./rollcall/keyed.js"),
    () => import("./rollcall/groups.js"),
    () => import("./rollcall/gproc.js"),
    () => import("./rollcall/chat.js"),
    () => import("./cluster/remote.js"),
    () => import("./cluster/failover.js"),
    () => import("./cluster/engine.js"),
  ],
  xstate: [() => import("./xstate.js")],
  nact: [() => import("./nact.js")],
  floor: [() => import("./floor.js")],
};

/** Rounds that double up to the full size, for as long as the time lasts. */
async function warm(trial: Trials[string], size: number, milliseconds: number): Promise<void> {
  const until = performance.now() + milliseconds;
  for (let share = 1 / 16; performance.now() < until; share = Math.min(2 * share, 1)) {
    await trial(Math.ceil(size * share));
    await cleanUpRound();
  }
}

const [contender = "", workload = "", size, warmUp = "0"] = process.argv.slice(2);

for (const load of modules[contender] ?? []) {
  const trial = (await load()).trials[workload];
  if (trial === undefined) continue;
  await warm(trial, Number(size), Number(warmUp));
  const figures = await trial(Number(size));
  await new Promise((resolve) => process.stdout.write(`${JSON.stringify(figures)}\n`, resolve));
  process.exit(0);
}
throw new Error(
  `"${contender}" has no trial "${workload}". Usage: trial.js contender workload size [warm-up ms]`,
);
