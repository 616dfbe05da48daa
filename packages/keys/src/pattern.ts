import { InvalidKeyError } from "./errors.js";
import { formatKey } from "./format.js";
import { isList, isPlainObject, type Key, MAX_BYTES, MAX_DEPTH, type Scalar } from "./key.js";
import { compareKeys, flatten } from "./order.js";
import { assertKey } from "./validate.js";

/** In a pattern, matches any one key or part of a key. */
export const ANY: unique symbol = Symbol.for("rollcall.keys.any");

const START: unique symbol = Symbol.for("rollcall.keys.prefix");

/** The pattern that `prefix` makes. */
export interface Prefix<S> {
  readonly [START]: S;
}

type AnyPattern =
  | Scalar
  | typeof ANY
  | Prefix<string | readonly AnyPattern[]>
  | readonly AnyPattern[]
  | { readonly [field: string]: AnyPattern };

type Parts<K> = { readonly [I in keyof K]: K[I] extends Key ? KeyPattern<K[I]> : never };
type Starts<T> = T extends readonly [...infer Head, unknown] ? Readonly<T> | Starts<Head> : Readonly<T>;
type Shaped<K> = K extends string
  ? K | Prefix<string>
  : K extends readonly Key[]
    ? Parts<K> | Prefix<Starts<Parts<K>>>
    : K extends Scalar
      ? K
      : Parts<K>;

/** A key of type `K` in which any part may be `ANY` or a `prefix`. */
export type KeyPattern<K extends Key = Key> = Key extends K ? AnyPattern : typeof ANY | Shaped<K>;

/** Matches the strings that start with a text, or the arrays whose first parts match the given ones. */
export function prefix<const S extends string | readonly AnyPattern[]>(start: S): Prefix<S> {
  return Object.freeze({ [START]: start });
}

/** A pattern that has been checked, ready to be tried on many keys. */
export interface KeyMatcher<K extends Key = Key> {
  /** The only key that matches, if the pattern has no wildcard or prefix. */
  readonly exact: K | undefined;
  /** Whether every key in the stretch that `locate` finds is a match, so that an index need not try each. */
  readonly solid: boolean;
  /** Whether the key fits the pattern. */
  matches(key: K): boolean;
  /**
   * Places a key against the stretch of the key order that holds every match: negative before it, zero in it,
   * positive after it. The stretch is set by what precedes the first wildcard, so an index can seek to it.
   */
  locate(key: K): number;
}

/** Checks and copies a pattern. Throws `INVALID_KEY` if, wildcards aside, it is not a key. */
export function compilePattern<K extends Key = Key>(pattern: NoInfer<KeyPattern<K>>): KeyMatcher<K> {
  const example = exampleOf(pattern, 0, { parts: MAX_BYTES });
  assertKey(example);
  const { open, solid, matches, locate } = compile(pattern);
  return { exact: open ? undefined : (example as K), solid, matches, locate };
}

/** The pattern with its wildcards filled in. What is too deep or too long is left for `assertKey` to refuse. */
function exampleOf(pattern: unknown, depth: number, budget: { parts: number }): unknown {
  if (pattern === ANY) return null;
  if (depth > MAX_DEPTH || budget.parts-- < 0) return pattern;
  const inner = (part: unknown): unknown => exampleOf(part, depth + 1, budget);
  const shape = isPrefix(pattern) ? startOf(pattern) : pattern;
  if (isList(shape)) return shape.length > MAX_BYTES ? shape : shape.map(inner);
  if (!isPlainObject(shape)) return shape;
  return Object.fromEntries(Object.entries(shape).map(([field, part]) => [field, inner(part)]));
}

function isPrefix(pattern: unknown): pattern is Prefix<unknown> {
  return typeof pattern === "object" && pattern !== null && START in pattern;
}

function startOf(pattern: Prefix<unknown>): string | readonly unknown[] {
  const start = pattern[START];
  if (typeof start === "string" || isList(start)) return start;
  throw new InvalidKeyError(
    `Invalid pattern: prefix takes a string or an array, but got ${formatKey(start)}.`,
  );
}

interface Part {
  /** More than one key can match, so nothing after this part narrows the stretch. */
  readonly open: boolean;
  readonly solid: boolean;
  readonly matches: (key: Key) => boolean;
  readonly locate: (key: Key) => number;
}

function compile(pattern: unknown): Part {
  if (pattern === ANY) return { open: true, solid: true, matches: () => true, locate: () => 0 };
  if (isPrefix(pattern)) {
    const start = startOf(pattern);
    return typeof start === "string" ? textPrefix(start) : list(start.map(compile), true);
  }
  if (isList(pattern)) return list(pattern.map(compile), false);
  if (isPlainObject(pattern)) return object(list(flatten(pattern).map(compile), false));
  return {
    open: false,
    solid: true,
    matches: (key) => key === pattern,
    locate: (key) => compareKeys(key, pattern as Key),
  };
}

function textPrefix(start: string): Part {
  const matches = (key: Key): boolean => typeof key === "string" && key.startsWith(start);
  return { open: true, solid: true, matches, locate: (key) => (matches(key) ? 0 : compareKeys(key, start)) };
}

function list(parts: readonly Part[], longerToo: boolean): Part {
  return {
    open: longerToo || parts.some((part) => part.open),
    solid: parts.every(
      (part, index) => !part.open || (longerToo && part.solid && index === parts.length - 1),
    ),
    matches(key: Key): boolean {
      if (!isList(key) || (longerToo ? key.length < parts.length : key.length !== parts.length)) return false;
      for (let index = 0; index < parts.length; index++) {
        if (!(parts[index] as Part).matches(key[index] as Key)) return false;
      }
      return true;
    },
    locate(key: Key): number {
      if (!isList(key)) return compareKeys(key, []);
      for (let index = 0; index < parts.length; index++) {
        if (index === key.length) return -1;
        const part = parts[index] as Part;
        const order = part.locate(key[index] as Key);
        if (order !== 0 || part.open) return order;
      }
      return longerToo || key.length === parts.length ? 0 : 1;
    },
  };
}

function object(fields: Part): Part {
  return {
    open: fields.open,
    solid: fields.solid,
    matches: (key) => isPlainObject(key) && fields.matches(flatten(key)),
    locate: (key) => (isPlainObject(key) ? fields.locate(flatten(key)) : -1),
  };
}
