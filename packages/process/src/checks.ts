import { InvalidArgumentError } from "./errors.js";
import type { ExitReason } from "./types.js";

/** Refuses anything but a number of milliseconds from 0 to Infinity. */
export function checkDuration(what: string, ms: unknown): number {
  if (typeof ms === "number" && ms >= 0) return ms;
  throw new InvalidArgumentError(what, "a number of milliseconds from 0 to Infinity", ms);
}

/** Refuses anything but a whole number from `least` to Infinity. */
export function checkCount(what: string, count: unknown, least: number): number {
  if (typeof count === "number" && count >= least && Math.floor(count) === count) return count;
  throw new InvalidArgumentError(what, `a whole number from ${least} to Infinity`, count);
}

/** Refuses anything but a function. */
export function checkFunction(what: string, value: unknown): void {
  if (typeof value !== "function") throw new InvalidArgumentError(what, "a function", value);
}

/** Refuses anything but one of the choices. */
export function checkChoice<T extends string>(what: string, value: T, choices: readonly T[]): T {
  if (choices.includes(value)) return value;
  throw new InvalidArgumentError(what, `one of "${choices.join('", "')}"`, value);
}

const kinds = ["normal", "shutdown", "killed", "noproc", "noconnection", "abnormal"] as const;

/** Refuses anything but an exit reason. */
export function checkReason(reason: ExitReason): ExitReason {
  checkChoice("the exit reason's kind", reason?.kind, kinds);
  return reason;
}
