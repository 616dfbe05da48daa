import { ExitedError } from "./errors.js";
import { announce, observed } from "./events.js";
import { strikeOff } from "./live.js";
import { flush } from "./mailbox.js";
import type { Process } from "./process.js";
import { report } from "./report.js";
import { HOOK, OWN, RELEASE, type Tie, tellTies, tiesOf, WATCHER } from "./ties.js";
import type { ExitReason } from "./types.js";

export const normal: ExitReason = Object.freeze({ kind: "normal" });
export const shutdown: ExitReason = Object.freeze({ kind: "shutdown" });
export const killed: ExitReason = Object.freeze({ kind: "killed" });
export const noproc: ExitReason = Object.freeze({ kind: "noproc" });
export const noconnection: ExitReason = Object.freeze({ kind: "noconnection" });

const noTies: readonly Tie[] = [];

// An exit caused during another waits here, so a cascade is a loop and no hook sees half an exit.
const cascade: { process: Process; reason: ExitReason }[] = [];
let exiting = false;

/** Ends a process and everything that its exit spreads to, in one synchronous step. */
export function exit(process: Process, reason: ExitReason): void {
  if (process.reason !== undefined) return;
  if (exiting) {
    cascade.push({ process, reason });
    return;
  }
  exiting = true;
  try {
    end(process, reason);
    for (const next of cascade) if (next.process.reason === undefined) end(next.process, next.reason);
  } finally {
    if (cascade.length > 0) cascade.length = 0;
    exiting = false;
  }
}

/** Ends a process by its own doing. An abnormal reason is reported here, and not where it spreads to. */
export function exitItself(process: Process, reason: ExitReason): void {
  if (reason.kind === "abnormal" && process.alive) report(`${process} crashed.`, reason.cause, process);
  exit(process, reason);
}

/** Ends a process because its code threw. Of a dead process, reports the error unless the exit caused it. */
export function crash(process: Process, error: unknown): void {
  if (process.alive) exitItself(process, { kind: "abnormal", cause: error });
  else if (!isUnwinding(error, process.reason))
    report(`${process} threw after it had exited.`, error, process);
}

function isUnwinding(error: unknown, reason: ExitReason | undefined): boolean {
  if (reason?.kind === "abnormal" && reason.cause === error) return true;
  if (!(error instanceof Error)) return false;
  return error instanceof ExitedError || error.cause instanceof ExitedError || error.name === "AbortError";
}

function end(process: Process, reason: ExitReason): void {
  process.reason = reason;
  strikeOff(process);
  const ties = process.ties === undefined ? noTies : tiesOf(process);
  tellTies(process, ties, RELEASE, reason);
  tellTies(process, ties, HOOK, reason);
  process.driver?.exited(reason);
  if (observed && process.node === undefined) announce({ type: "exit", pid: process, reason });
  tellTies(process, ties, WATCHER, reason);
  breakLinks(process, reason);
  tellTies(process, ties, OWN, reason);
  if (process.monitors !== undefined) for (const monitor of process.monitors) monitor.detach();
  if (process.oldest !== undefined) flush(process, "noProcess");
  const { controller } = process;
  process.driver = process.body = process.parent = process.gates = undefined;
  process.monitors = process.queues = undefined;
  controller?.abort(new ExitedError(process, reason));
}

/** Removes every link of the process, and sends the other side an exit signal. */
export function breakLinks(process: Process, reason: ExitReason): void {
  const { links } = process;
  if (links === undefined) return;
  process.links = undefined;
  for (const other of links instanceof Set ? links : [links]) {
    other.removeLink(process);
    // Another node learns of the exit from the cluster, and runs its own half of the link.
    if (other.node === undefined) other.signalExit(process, reason);
  }
}
