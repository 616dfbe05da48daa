import { InvalidArgumentError } from "./errors.js";
import type { Process } from "./process.js";
import { Route } from "./route.js";
import { stopProcess } from "./stop.js";
import type { Pid, Subject } from "./types.js";

/** The base of every subject. */
export abstract class SubjectRoute<in M> extends Route<M> implements Subject<M> {
  /** The process behind it. */
  abstract readonly owner: Pid;

  /** Stops the owner and waits for its exit. */
  [Symbol.asyncDispose](): Promise<void> {
    return new Promise((resolve, reject) => stopProcess(this.owner as Process, resolve, reject));
  }
}

/** Whether the value is a subject: an inbox, a pid, or either of them on another node. */
export function isSubject(value: unknown): value is Subject<never> {
  return value instanceof SubjectRoute;
}

/** Refuses anything but a subject. */
export function checkSubject(what: string, value: unknown): void {
  if (!isSubject(value)) throw new InvalidArgumentError(what, "a subject", value);
}
