import { decodeKey, encodeKey, InvalidKeyError } from "@rollcall/keys";
import { InvalidArgumentError } from "@rollcall/process";
import type { Position } from "../store/row.js";

/** A cursor is a place in the order, not a hold on a row: it costs nothing to keep, and cannot go stale. */
export function encodeCursor({ key, sequence, tie }: Position): string {
  return `${sequence}:${tie.length}:${tie}${encodeKey(key)}`;
}

export function decodeCursor(cursor: string | undefined): Position | undefined {
  if (cursor === undefined) return undefined;
  const head = typeof cursor === "string" ? /^(\d{1,16}):(\d{1,4}):/.exec(cursor) : null;
  try {
    if (head !== null) {
      const keyAt = head[0].length + Number(head[2]);
      return {
        key: decodeKey(cursor.slice(keyAt)),
        sequence: Number(head[1]),
        tie: cursor.slice(head[0].length, keyAt),
      };
    }
  } catch (error) {
    if (!(error instanceof InvalidKeyError)) throw error;
  }
  throw new InvalidArgumentError("the cursor", "one that page returned", cursor);
}
