import { isList, isPlainObject, type Key } from "./key.js";
import { flatten } from "./order.js";

/** What the trie holds: anything with an array or an object for its key. */
interface Leaf {
  readonly key: Key;
}

/** A class of its own, so that a leaf may be any object, even a Map. */
class Branch<L extends Leaf> extends Map<unknown, Node<L>> {}
type Node<L extends Leaf> = Branch<L> | L;

const LIST = Symbol("list");
const OBJECT = Symbol("object");

/**
 * Array and object keys, in nested Maps. A key is spelt as a series of tokens, none the start of another's
 * because each container gives its length. A leaf sits at the first token that tells it from all the others,
 * so no key pays for a Map of its own, and every branch below the root holds at least two leaves.
 */
export class Trie<L extends Leaf> {
  private readonly root = new Branch<L>();

  /** Takes any object: what is not a key is not found. Allocates nothing for arrays. */
  find(key: object): L | undefined {
    if (!isList(key)) {
      const found = descend(this.root, key) as L | undefined;
      return found !== undefined && same(found.key, key) ? found : undefined;
    }
    let node = this.root.get(key.length);
    let checked = 0;
    for (let index = 0; node instanceof Branch; index++) {
      const part = key[index];
      if (typeof part === "object" && part !== null) {
        node = descend(node, part);
        checked = index;
      } else {
        node = node.get(part);
        checked = index + 1;
      }
    }
    if (node === undefined) return undefined;
    for (; checked < key.length; checked++) {
      if (!same((node.key as readonly Key[])[checked], key[checked])) return undefined;
    }
    return node;
  }

  /** The leaf's key must be absent. */
  add(leaf: L): void {
    const tokens = spell(leaf.key);
    let branch = this.root;
    let rival: unknown[] | undefined;
    for (let index = 0; ; index++) {
      const node = branch.get(tokens[index]);
      if (node === undefined) {
        branch.set(tokens[index], leaf);
        return;
      }
      if (node instanceof Branch) branch = node;
      else {
        rival ??= spell(node.key);
        const fork: Branch<L> = new Branch<L>().set(rival[index + 1], node);
        branch.set(tokens[index], fork);
        branch = fork;
      }
    }
  }

  /** The leaf must be present. */
  remove(leaf: L): void {
    const tokens = spell(leaf.key);
    const branches: Branch<L>[] = [];
    for (let node: Node<L> | undefined = this.root; node instanceof Branch; ) {
      branches.push(node);
      node = node.get(tokens[branches.length - 1]);
    }
    let depth = branches.length - 1;
    let branch = branches[depth] as Branch<L>;
    branch.delete(tokens[depth]);
    while (depth > 0 && branch.size === 1) {
      const [only] = branch.values();
      if (only === undefined || only instanceof Branch) return;
      branch = branches[--depth] as Branch<L>;
      branch.set(tokens[depth], only);
    }
  }

  clear(): void {
    this.root.clear();
  }
}

/** At the root, an array's length is enough to say that it is one. */
function spell(key: Key): unknown[] {
  return isList(key) ? spellParts(key, []) : spellInto(key, []);
}

function spellInto(key: unknown, tokens: unknown[]): unknown[] {
  if (typeof key !== "object" || key === null) tokens.push(key);
  else {
    tokens.push(isList(key) ? LIST : OBJECT);
    spellParts(isList(key) ? key : flatten(key as Record<string, unknown>), tokens);
  }
  return tokens;
}

function spellParts(parts: readonly unknown[], tokens: unknown[]): unknown[] {
  tokens.push(parts.length);
  for (let index = 0; index < parts.length; index++) spellInto(parts[index], tokens);
  return tokens;
}

/** Follows the tokens of one part until they end or a leaf is met. Each step goes down, so cycles end too. */
function descend<L extends Leaf>(branch: Branch<L>, part: unknown): Node<L> | undefined {
  if (typeof part !== "object" || part === null) return branch.get(part);
  let node = branch.get(isList(part) ? LIST : OBJECT);
  if (!(node instanceof Branch)) return node;
  const parts = isList(part) ? part : isPlainObject(part) ? flatten(part) : undefined;
  if (parts === undefined) return undefined;
  node = node.get(parts.length);
  for (let index = 0; index < parts.length && node instanceof Branch; index++)
    node = descend(node, parts[index]);
  return node;
}

/** Unlike `keysEqual`, this never throws: the map reports a bad key whole, with its path. */
function same(stored: unknown, probe: unknown): boolean {
  if (stored === probe) return true;
  if (typeof stored !== "object" || stored === null) return false;
  if (!isList(stored)) {
    return isPlainObject(probe) && same(flatten(stored as Record<string, unknown>), flatten(probe));
  }
  if (!isList(probe) || probe.length !== stored.length) return false;
  for (let index = 0; index < stored.length; index++) if (!same(stored[index], probe[index])) return false;
  return true;
}
