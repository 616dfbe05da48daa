import { checkDuration } from "../checks.js";
import { Deadline } from "../clock.js";
import type { Timer } from "../types.js";

/** Calls `fire` after `ms` on the runtime's clock, reporting what it throws. Node waits for it only if `keepsAlive`. */
export function startTimer(ms: number, fire: () => void, keepsAlive: boolean): Timer {
  return new Deadline(checkDuration("the timer's delay", ms), { expire: fire }, keepsAlive);
}
