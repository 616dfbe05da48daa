import { encodeKey, type Key } from "@rollcall/keys";

/**
 * Chooses one of `nodes`: the names, sorted, of those that host the worker. There is at least one.
 * Each node asks for itself, so the answer must depend on the arguments alone.
 */
export type Placement<K extends Key = Key> = (key: K, nodes: readonly string[], worker: string) => string;

/** FNV-1a over UTF-16 code units. */
function hash(text: string, seed: number): number {
  let state = seed;
  for (let at = 0; at < text.length; at++) state = Math.imul(state ^ text.charCodeAt(at), 0x01000193);
  return state;
}

/** MurmurHash3's finaliser: FNV alone would rank names that differ in one character alike for most keys. */
function scatter(value: number): number {
  let state = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  state = Math.imul(state ^ (state >>> 13), 0xc2b2ae35);
  return (state ^ (state >>> 16)) >>> 0;
}

/**
 * Rendezvous hashing: the node that scores highest with the key. Keys spread evenly, and a node's coming or going
 * changes the place only of the keys that it wins. The scores are the same in every release.
 */
export function rendezvous(key: Key, nodes: readonly string[]): string {
  const seed = scatter(hash(encodeKey(key), 0x811c9dc5));
  let winner = "";
  let best = -1;
  for (const node of nodes) {
    const score = scatter(hash(node, seed));
    if (score > best || (score === best && node < winner)) {
      winner = node;
      best = score;
    }
  }
  return winner;
}
