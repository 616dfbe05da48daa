import { decodeKey, encodeKey, InvalidKeyError } from "@rollcall/keys";
import { InvalidArgumentError } from "@rollcall/process";
import type { Position } from "../store/row.js";

/** A cursor is a place in the order, not a hold on a row: it costs nothing to keep, and cannot go stale. */
export function encodeCursor({ key, sequence }: Position): string {
  return `${sequence}:${encodeKey(key)}`;
}

export function decodeCursor(cursor: string | undefined): Position | undefined {
  if (cursor === undefined) return undefined;
  const sequence = typeof cursor === "string" ? /^\d{1,16}(?=:)/.exec(cursor)?.[0] : undefined;
  try {
    if (sequence !== undefined)
      return { key: decodeKey(cursor.slice(sequence.length + 1)), sequence: Number(sequence) };
  } catch (error) {
    if (!(error instanceof InvalidKeyError)) throw error;
  }
  throw new InvalidArgumentError("the cursor", "one that page returned", cursor);
}
