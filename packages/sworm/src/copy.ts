/**
 * A deep copy of a value that has passed the cluster's codec, so that a worker may change what it is given without
 * changing what its successor will be. Unlike `structuredClone`, it keeps subjects.
 */
export function copyData(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(copyData);
  if (value instanceof Map)
    return new Map(Array.from(value, ([key, part]) => [copyData(key), copyData(part)]));
  if (value instanceof Set) return new Set(Array.from(value, copyData));
  if (Buffer.isBuffer(value)) return Buffer.from(value);
  if (value instanceof Date || value instanceof ArrayBuffer || ArrayBuffer.isView(value))
    return structuredClone(value);
  const prototype = Object.getPrototypeOf(value);
  if (prototype !== Object.prototype && prototype !== null) return value;
  return Object.fromEntries(Object.entries(value).map(([field, part]) => [field, copyData(part)]));
}
