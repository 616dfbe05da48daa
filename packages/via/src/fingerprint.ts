const DEEPEST = 40;

const identities = new WeakMap<object, number>();
let lastIdentity = 0;

function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

function identity(value: object): string {
  if (!identities.has(value)) identities.set(value, ++lastIdentity);
  return `#${identities.get(value)}`;
}

/**
 * Text that two keys share when they are the same key: arrays and plain objects by value, other objects by
 * identity. A registry may take any type of key, so this refuses nothing. It also reads well in an error.
 */
export function fingerprint(key: unknown, within: readonly object[] = []): string {
  if (typeof key === "string") return JSON.stringify(key);
  if (typeof key === "bigint") return `${key}n`;
  if (typeof key === "function") return identity(key);
  if (typeof key !== "object" || key === null) return String(key);
  if (within.length > DEEPEST || within.includes(key)) return identity(key);
  const path = [...within, key];
  if (Array.isArray(key)) return `[${key.map((part) => fingerprint(part, path)).join(", ")}]`;
  if (!isPlain(key)) return identity(key);
  const fields = Object.entries(key).map(
    ([field, part]) => `${JSON.stringify(field)}: ${fingerprint(part, path)}`,
  );
  return `{${fields.sort().join(", ")}}`;
}
