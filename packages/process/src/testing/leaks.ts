import { liveProcesses } from "../live.js";
import type { Process } from "../process.js";
import { LeakedProcessesError } from "./errors.js";
import { probes } from "./probe.js";
import { settled } from "./settled.js";

/** Returns a function that lists the live processes that were spawned after this call. */
export function spawnedFromNowOn(): () => Process[] {
  const newest = liveProcesses().at(-1)?.id ?? 0;
  return () => liveProcesses().filter(({ id }) => id > newest);
}

/** Call it before a test. What it returns rejects with "LEAKED_PROCESSES" if a process spawned since is still alive. */
export function watchForLeaks(): () => Promise<void> {
  const spawned = spawnedFromNowOn();
  return async () => {
    await settled();
    const leaked = spawned().filter((process) => !probes.has(process));
    if (leaked.length > 0) throw new LeakedProcessesError(leaked);
  };
}
