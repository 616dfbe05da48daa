import type { Key } from "@rollcall/keys";
import { InvalidCountError } from "../errors.js";
import type { Increment } from "../types/entries.js";

export function checkInteger(key: Key, what: string, count: unknown): number {
  // Adding 0 turns -0 into 0.
  if (Number.isSafeInteger(count)) return (count as number) + 0;
  throw new InvalidCountError(key, what, count);
}

/** The value after one increment. */
export function incremented(key: Key, value: unknown, increment: Increment): number {
  const before = checkInteger(key, "the value", value);
  if (typeof increment !== "object" || increment === null) {
    return checkInteger(key, "the result", before + checkInteger(key, "the increment", increment));
  }
  const by = checkInteger(key, "the increment's `by`", increment.by);
  const threshold = checkInteger(key, "the increment's `threshold`", increment.threshold);
  const set = checkInteger(key, "the increment's `set`", increment.set);
  const after = before + by;
  return (by < 0 ? after < threshold : after > threshold) ? set : checkInteger(key, "the result", after);
}
