/** Compared by value: `["room", 1]` is the same key wherever it was built. */
export type Key = Scalar | readonly Key[] | Fields;

export type Scalar = string | number | bigint | boolean | null;

export type Fields = { readonly [field: string]: Key };

export const MAX_DEPTH = 32;
export const MAX_BYTES = 64 * 1024;

/** `Array.isArray`, narrowing read-only arrays too. */
export const isList: (value: unknown) => value is readonly unknown[] = Array.isArray;

/** True for an object literal of any realm, or an object with no prototype, that has no symbol fields. */
export function isPlainObject(value: unknown): value is Readonly<Record<string, unknown>> {
  if (typeof value !== "object" || value === null) return false;
  const prototype: object | null = Object.getPrototypeOf(value);
  const plain =
    prototype === null ||
    prototype === Object.prototype ||
    (Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, "isPrototypeOf"));
  return plain && Object.getOwnPropertySymbols(value).length === 0;
}

/** The one order in which fields are compared, encoded and indexed. */
export function sortedFields(object: object): string[] {
  return Object.keys(object).sort();
}
