import type { Key } from "./key.js";
import { KeyIndex } from "./key-index.js";
import { assertKey, freezeKey } from "./validate.js";

/**
 * A `Map` whose keys are compared by value. Every method refuses what is not a key with `INVALID_KEY`.
 * Iteration gives scalar keys, then arrays and objects, each in order of insertion; entries may be deleted
 * while it runs.
 */
export class KeyMap<K extends Key, V> implements Iterable<[K, V]> {
  private readonly scalars = new Map<K, V>();
  private readonly leaves = new KeyIndex<{ readonly key: K; value: V }>();

  constructor(entries: Iterable<readonly [K, V]> = []) {
    for (const [key, value] of entries) this.set(key, value);
  }

  /** The number of keys. */
  get size(): number {
    return this.scalars.size + this.leaves.size;
  }

  /** The key's value, if it has one. */
  get(key: K): V | undefined {
    if (typeof key === "object" && key !== null) return this.leaves.get(key)?.value;
    const value = this.scalars.get(key);
    // Only valid keys are stored, so a hit needs no check.
    if (value === undefined) assertKey(key);
    return value;
  }

  /** Whether the key is present. */
  has(key: K): boolean {
    if (typeof key === "object" && key !== null) return this.leaves.has(key);
    assertKey(key);
    return this.scalars.has(key);
  }

  /** Sets the key's value. A new key is stored as a frozen copy. */
  set(key: K, value: V): this {
    this.store(key, value);
    return this;
  }

  /** Like `set`, but returns the map's own frozen copy of the key, so that a caller need not keep a second. */
  store(key: K, value: V): K {
    if (typeof key !== "object" || key === null) {
      const scalar = freezeKey(key);
      this.scalars.set(scalar, value);
      return scalar;
    }
    let leaf = this.leaves.get(key);
    if (leaf === undefined) {
      leaf = { key: freezeKey(key), value };
      this.leaves.add(leaf);
    } else leaf.value = value;
    return leaf.key;
  }

  /** False if the key was absent. */
  delete(key: K): boolean {
    if (typeof key !== "object" || key === null) {
      assertKey(key);
      return this.scalars.delete(key);
    }
    return this.leaves.delete(key);
  }

  /** Removes every key. */
  clear(): void {
    this.scalars.clear();
    this.leaves.clear();
  }

  /** The stored keys, which are frozen. */
  *keys(): IterableIterator<K> {
    yield* this.scalars.keys();
    for (const leaf of this.leaves.values()) yield leaf.key;
  }

  /** The values, in the order of `keys`. */
  *values(): IterableIterator<V> {
    yield* this.scalars.values();
    for (const leaf of this.leaves.values()) yield leaf.value;
  }

  /** Pairs of key and value, in the order of `keys`. */
  *entries(): IterableIterator<[K, V]> {
    yield* this.scalars;
    for (const leaf of this.leaves.values()) yield [leaf.key, leaf.value];
  }

  /** The same as `entries`. */
  [Symbol.iterator](): IterableIterator<[K, V]> {
    return this.entries();
  }
}
