import { invalidPart } from "./errors.js";
import type { Key } from "./key.js";
import { Trie } from "./trie.js";
import { assertKey } from "./validate.js";

/**
 * Records that carry their own key, found by its value. It is a `KeyMap` without the object between a key and its
 * value, which in a large table is a cache miss at each lookup. Records may be deleted while it is iterated.
 */
export class KeyIndex<R extends { readonly key: Key }> {
  private readonly scalars = new Map<Key, R>();
  private readonly trie = new Trie<R>();
  private readonly inTrie = new Set<R>();

  /** The number of records. */
  get size(): number {
    return this.scalars.size + this.inTrie.size;
  }

  /** The key's record, if it has one. Refuses what is not a key with `INVALID_KEY`. */
  get(key: Key): R | undefined {
    const record = typeof key === "object" && key !== null ? this.trie.find(key) : this.scalars.get(key);
    // Only valid keys are stored, so a hit needs no check.
    if (record === undefined) assertKey(key);
    return record;
  }

  /** Whether the key has a record. */
  has(key: Key): boolean {
    return this.get(key) !== undefined;
  }

  /** Adds the record, unless its key has one: false then. The key must come from `freezeKey`, and stay. */
  add(record: R): boolean {
    const { key } = record;
    if (this.has(key)) return false;
    if (typeof key !== "object" || key === null) {
      this.scalars.set(key, record);
    } else {
      if (!Object.isFrozen(key)) throw invalidPart(key, [], "is not frozen; pass it through freezeKey");
      this.trie.add(record);
      this.inTrie.add(record);
    }
    return true;
  }

  /** False if the key had no record. */
  delete(key: Key): boolean {
    const record = this.get(key);
    if (record === undefined) return false;
    if (typeof key !== "object" || key === null) return this.scalars.delete(key);
    this.trie.remove(record);
    return this.inTrie.delete(record);
  }

  /** Removes every record. */
  clear(): void {
    this.scalars.clear();
    this.trie.clear();
    this.inTrie.clear();
  }

  /** Those with scalar keys, then those with arrays and objects, each in order of insertion. */
  *values(): IterableIterator<R> {
    yield* this.scalars.values();
    yield* this.inTrie;
  }
}
