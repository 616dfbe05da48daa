import { type Fields, isList, isPlainObject, type Key, MAX_DEPTH, sortedFields } from "./key.js";
import { assertKey } from "./validate.js";

/**
 * The total order of keys, for `sort`: null, false, true, numbers, bigints, strings (by code unit),
 * arrays (part by part, so those that share a prefix are adjacent), objects (by their sorted fields).
 * It checks only the parts that it has to read.
 */
export function compareKeys(a: Key, b: Key): number {
  return compareAt(a, b, 0);
}

/** Whether two keys are the same key. */
export function keysEqual(a: Key, b: Key): boolean {
  return compareAt(a, b, 0) === 0;
}

function compareAt(a: Key, b: Key, depth: number): number {
  if (typeof a === "string" && typeof b === "string") return a === b ? 0 : a < b ? -1 : 1;
  if (depth > MAX_DEPTH * 2) assertKey(a);
  if (isList(a) && isList(b)) return compareLists(a, b, depth);
  const difference = rank(a) - rank(b);
  if (difference !== 0) return Math.sign(difference);
  if (a === b) return 0;
  if (typeof a === "object") return compareLists(flatten(a as Fields), flatten(b as Fields), depth);
  return a < (b as typeof a) ? -1 : 1;
}

function compareLists(a: readonly Key[], b: readonly Key[], depth: number): number {
  const shared = Math.min(a.length, b.length);
  for (let index = 0; index < shared; index++) {
    const order = compareAt(a[index] as Key, b[index] as Key, depth + 1);
    if (order !== 0) return order;
  }
  return Math.sign(a.length - b.length);
}

/** An object sorts as the list of its field names and values, alternating. */
export function flatten<T>(object: Readonly<Record<string, T>>): (string | T)[] {
  const parts: (string | T)[] = [];
  for (const field of sortedFields(object)) parts.push(field, object[field] as T);
  return parts;
}

function rank(key: Key): number {
  if (key === null) return 0;
  if (typeof key === "boolean") return 1;
  if (typeof key === "number" && !Number.isNaN(key)) return 2;
  if (typeof key === "bigint") return 3;
  if (typeof key === "string") return 4;
  if (isList(key)) return 5;
  if (!isPlainObject(key)) assertKey(key);
  return 6;
}
