import { InvalidKeyError, invalidPart } from "./errors.js";
import { isList, isPlainObject, type Key, MAX_BYTES, MAX_DEPTH, sortedFields } from "./key.js";

const NUMBER_BYTES = 8;
const ALLOWED = "use strings, numbers, bigints, booleans, null, and arrays and plain objects of them";

/** Throws `INVALID_KEY`, with the path to the offending part, unless the value is a key. */
export function assertKey(value: unknown): asserts value is Key {
  if (roomAfter(value, 0, MAX_BYTES) < 0) new Inspection(value).visit(value);
}

/** Whether the value is a key. */
export function isKey(value: unknown): value is Key {
  try {
    assertKey(value);
    return true;
  } catch (error) {
    if (error instanceof InvalidKeyError) return false;
    throw error;
  }
}

/** A deeply frozen copy, with `-0` as `0`. Throws `INVALID_KEY` for what is not a key. */
export function freezeKey<K extends Key>(key: K): K {
  assertKey(key);
  return frozenCopy(key) as K;
}

function frozenCopy(key: unknown): unknown {
  if (typeof key !== "object" || key === null) return key === 0 ? 0 : key;
  // Spread first: `map` on a subclass of Array would make another instance of it.
  if (isList(key)) return Object.freeze((key.constructor === Array ? key : [...key]).map(frozenCopy));
  const fields = key as Record<string, unknown>;
  // `fromEntries` defines fields, so "__proto__" stays one.
  return Object.freeze(
    Object.fromEntries(sortedFields(key).map((field) => [field, frozenCopy(fields[field])])),
  );
}

/** Passes everyday keys without allocating, by overestimating their size. Negative means "look closer". */
function roomAfter(value: unknown, depth: number, room: number): number {
  if (typeof value === "string") return room - 1 - value.length * 3;
  if (typeof value === "number") return Number.isNaN(value) ? -1 : room - NUMBER_BYTES;
  if (typeof value === "boolean" || value === null) return room - 1;
  if (!isList(value) || depth === MAX_DEPTH) return -1;
  let left = room - 1;
  for (let index = 0; index < value.length && left >= 0; index++) {
    left = roomAfter(value[index], depth + 1, left);
  }
  return left;
}

/** The exact check. Every part costs at least a byte, which bounds the walk whatever it is given. */
class Inspection {
  private readonly path: (string | number)[] = [];
  private readonly parents: unknown[] = [];
  private room = MAX_BYTES;

  constructor(private readonly key: unknown) {}

  visit(value: unknown): void {
    if (typeof value === "string") this.spend(textBytes(value));
    else if (typeof value === "number" && !Number.isNaN(value)) this.spend(NUMBER_BYTES);
    else if (typeof value === "bigint") this.spend(Math.ceil(value.toString(16).length / 2));
    else if (typeof value === "boolean" || value === null) this.spend(1);
    else if (isList(value)) this.enter(value, value.keys());
    else if (isPlainObject(value)) this.enter(value, Object.keys(value));
    else this.refuse(`is ${describe(value)}; ${ALLOWED}`);
  }

  private enter(parent: object, steps: Iterable<string | number>): void {
    if (this.parents.includes(parent)) this.refuse("contains itself; remove the cycle");
    if (this.parents.length === MAX_DEPTH)
      this.refuse(`is more than ${MAX_DEPTH} levels deep; flatten the key`);
    this.spend(1);
    this.parents.push(parent);
    for (const step of steps) {
      this.path.push(step);
      if (typeof step === "string") this.spend(textBytes(step));
      this.visit(Reflect.get(parent, step));
      this.path.pop();
    }
    this.parents.pop();
  }

  private spend(bytes: number): void {
    this.room -= bytes;
    if (this.room < 0) this.refuse("goes past the limit of 64 KiB a key; use an id or a hash instead");
  }

  private refuse(problem: string): never {
    throw invalidPart(this.key, this.path, problem);
  }
}

function textBytes(text: string): number {
  if (text.length > MAX_BYTES) return text.length;
  let bytes = 0;
  for (const character of text) {
    const code = character.codePointAt(0) as number;
    bytes += code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
  }
  return Math.max(bytes, 1);
}

function describe(value: unknown): string {
  if (typeof value === "object") return "not a plain object with string fields";
  return typeof value === "function" || typeof value === "symbol" ? `a ${typeof value}` : String(value);
}
