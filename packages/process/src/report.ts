import { checkFunction } from "./checks.js";
import type { Pid } from "./types.js";

/** An error that nobody was there to catch. */
export interface CrashReport {
  /** One line that says what failed. */
  readonly message: string;
  /** What was thrown, with its stack. */
  readonly error: unknown;
  /** The process concerned, if there is one. */
  readonly pid: Pid | undefined;
  /** That process's label. */
  readonly label: string | undefined;
}

/** Receives every crash report. */
export type CrashReporter = (report: CrashReport) => void;

function printReport({ message, error }: CrashReport): void {
  // Through %s, so that a percent sign in a label stays text.
  console.error("%s", `rollcall: ${message}`, error);
}

let reporter: CrashReporter = printReport;

/** Replaces the crash reporter, which by default writes to `console.error`. Returns a function that restores it. */
export function setCrashReporter(next: CrashReporter): () => void {
  checkFunction("the crash reporter", next);
  const before = reporter;
  reporter = next;
  return () => {
    reporter = before;
  };
}

/** Hands an error to the crash reporter. It never throws. */
export function report(message: string, error: unknown, pid?: Pid): void {
  const label = (pid as { label?: string } | undefined)?.label;
  const crash = { message, error, pid, label };
  const fallBack = (failure: unknown): void => {
    printReport(crash);
    printReport({ ...crash, message: "The crash reporter threw.", error: failure });
  };
  try {
    const outcome: unknown = reporter(crash);
    if (outcome instanceof Promise) outcome.catch(fallBack);
  } catch (failure) {
    fallBack(failure);
  }
}

/** Runs a user's callback, and reports what it throws or rejects with instead of passing it on. */
export function contain<A>(what: string, callback: (argument: A) => unknown, argument: A, pid?: Pid): void {
  try {
    const outcome = callback(argument);
    if (outcome instanceof Promise) outcome.catch((error) => report(`${what} threw.`, error, pid));
  } catch (error) {
    report(`${what} threw.`, error, pid);
  }
}
