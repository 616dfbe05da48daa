import { formatKey } from "./format.js";

/** Array indexes and field names, from the outside in. */
export type KeyPath = readonly (string | number)[];

/**
 * A value is not a key, a text is not the encoding of one, or a pattern is malformed. Build keys from
 * strings, numbers, bigints, booleans, null, arrays and plain objects, within 32 levels and 64 KiB.
 */
export class InvalidKeyError extends Error {
  override readonly name: string = "InvalidKeyError";
  /** Stable: test this, not the message. */
  readonly code = "INVALID_KEY";
  /** Where the offending part is. Empty when it is the whole key. */
  readonly path: KeyPath;

  constructor(message: string, path: KeyPath = []) {
    super(message);
    this.path = Object.freeze([...path]);
  }
}

// This package depends on nothing, so `instanceof RollcallError` goes by a brand instead of a base class.
Object.defineProperty(InvalidKeyError.prototype, Symbol.for("rollcall.error"), { value: true });

export function invalidPart(key: unknown, path: KeyPath, problem: string): InvalidKeyError {
  const where = path.length === 0 ? "it" : `the part at ${formatKey(path)}`;
  return new InvalidKeyError(`Invalid key ${formatKey(key)}: ${where} ${problem}.`, path);
}
