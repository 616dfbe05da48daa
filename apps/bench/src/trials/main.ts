import type { Trials } from "./measure.js";

// Loaded on demand, so that a trial's process holds no other contender's code.
const modules: Record<string, (() => Promise<{ trials: Trials }>)[]> = {
  rollcall: [
    () => import("./rollcall/processes.js"),
    () => import("./rollcall/actors.js"),
    () => import("./rollcall/keyed.js"),
    () => import("./rollcall/groups.js"),
    () => import("./rollcall/gproc.js"),
    () => import("./rollcall/chat.js"),
  ],
  xstate: [() => import("./xstate.js")],
  nact: [() => import("./nact.js")],
  floor: [() => import("./floor.js")],
};

const WARM_UP_ROUNDS = 3;

const [contender = "", workload = "", size, warmUp = "0"] = process.argv.slice(2);

for (const load of modules[contender] ?? []) {
  const trial = (await load()).trials[workload];
  if (trial === undefined) continue;
  if (warmUp !== "0") for (let round = 0; round < WARM_UP_ROUNDS; round++) await trial(Number(warmUp));
  const figures = await trial(Number(size));
  await new Promise((resolve) => process.stdout.write(`${JSON.stringify(figures)}\n`, resolve));
  process.exit(0);
}
throw new Error(
  `"${contender}" has no trial "${workload}". Usage: trial.js contender workload size [warm-up]`,
);
