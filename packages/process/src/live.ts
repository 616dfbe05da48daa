import type { Process } from "./process.js";

// A list threaded through the processes themselves: a Set of a million costs more at every spawn.
let newest: Process | undefined;

export function enrol(process: Process): void {
  process.olderLive = newest;
  if (newest !== undefined) newest.newerLive = process;
  newest = process;
}

export function strikeOff(process: Process): void {
  const { olderLive, newerLive } = process;
  if (olderLive !== undefined) olderLive.newerLive = newerLive;
  if (newerLive !== undefined) newerLive.olderLive = olderLive;
  else if (newest === process) newest = olderLive;
  process.olderLive = process.newerLive = undefined;
}

export function newestProcess(): Process | undefined {
  return newest;
}

/** Every live process of this node, oldest first. */
export function liveProcesses(): Process[] {
  const found: Process[] = [];
  for (let process = newest; process !== undefined; process = process.olderLive) found.push(process);
  return found.reverse();
}
