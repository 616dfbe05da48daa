import { crash as crashProcess, exit as exitProcess } from "../exit.js";
import { processOf } from "../process.js";
import { stopProcess } from "../stop.js";
import type { ExitReason, Pid } from "../types.js";

/** Ends the process with this reason, untrappably and without a report. For a stand-in: its process has exited. */
export function exit(pid: Pid, reason: ExitReason): void {
  exitProcess(processOf(pid), reason);
}

/** Reports the error and ends the process with it. Of a dead process, reports it unless the exit caused it. */
export function crash(pid: Pid, error: unknown): void {
  crashProcess(processOf(pid), error);
}

/** `self.sendExit`, on behalf of any process. */
export function signalExit(from: Pid, to: Pid, reason: ExitReason): void {
  processOf(to).signalExit(processOf(from), reason);
}

/**
 * Asks a process to end with this reason. A behaviour does so after the messages that wait for it. Any other
 * process ends at once, unless it traps exits: then it gets an `Exit` from `from`, whose reason is never normal.
 */
export function requestStop(pid: Pid, reason: ExitReason, from?: Pid): void {
  processOf(pid).requestStop(reason, from === undefined ? undefined : processOf(from));
}

/**
 * Asks a process to end normally. Calls `stopped` once it has, or `lost` with "CALLEE_DOWN" if its node is lost
 * first. Returns a function that stops listening.
 */
export function stop(pid: Pid, stopped: () => void, lost: (error: Error) => void): () => void {
  return stopProcess(processOf(pid), stopped, lost);
}

/** Labels a process that has no label. A function is called only when the label is read, and must not throw. */
export function defaultLabel(pid: Pid, label: string | (() => string)): void {
  processOf(pid).labelSource ??= label;
}
