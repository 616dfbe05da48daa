import type { Subject } from "@rollcall/process";
import type { NameRegistry } from "./registry.js";

/**
 * The smallest registry: a `Map`. Keys are compared as a `Map` compares them, and values are not kept.
 * It does not watch processes, so register through `via`, which releases a name when its owner exits.
 */
export function createPlainRegistry<K = string, M = unknown>(): NameRegistry<K, M> {
  const holders = new Map<K, Subject<M>>();
  return {
    registerName(key, subject) {
      if (holders.has(key)) return false;
      holders.set(key, subject);
      return true;
    },
    unregisterName: (key, subject) => holders.get(key) === subject && holders.delete(key),
    whereisName: (key) => holders.get(key),
  };
}
