/**
 * An immutable map from whole numbers to values: a digital search tree, which branches on the bits of the
 * id. A change copies one path, so a selector of 100,000 inboxes is as cheap to extend as one of two.
 */
export type IdTree<V> = IdNode<V> | undefined;

interface IdNode<V> {
  readonly id: number;
  readonly value: V;
  readonly zero: IdTree<V>;
  readonly one: IdTree<V>;
}

function bit(id: number, depth: number): boolean {
  return ((id >>> depth) & 1) === 1;
}

function node<V>(id: number, value: V, zero: IdTree<V>, one: IdTree<V>): IdNode<V> {
  return { id, value, zero, one };
}

export function lookUp<V>(tree: IdTree<V>, id: number): V | undefined {
  let at = tree;
  for (let depth = 0; at !== undefined && at.id !== id; depth++) at = bit(id, depth) ? at.one : at.zero;
  return at?.value;
}

export function insert<V>(tree: IdTree<V>, id: number, value: V, depth = 0): IdTree<V> {
  if (tree === undefined || tree.id === id) return node(id, value, tree?.zero, tree?.one);
  return bit(id, depth)
    ? node(tree.id, tree.value, tree.zero, insert(tree.one, id, value, depth + 1))
    : node(tree.id, tree.value, insert(tree.zero, id, value, depth + 1), tree.one);
}

export function without<V>(tree: IdTree<V>, id: number, depth = 0): IdTree<V> {
  if (tree === undefined) return undefined;
  // Any node below shares the bits that led here, so it can take the place of the one that goes.
  const kept = tree.id === id ? (tree.zero ?? tree.one) : tree;
  if (kept === undefined) return undefined;
  const going = tree.id === id ? kept.id : id;
  return bit(going, depth)
    ? node(kept.id, kept.value, tree.zero, without(tree.one, going, depth + 1))
    : node(kept.id, kept.value, without(tree.zero, going, depth + 1), tree.one);
}

export function fold<V, A>(tree: IdTree<V>, start: A, combine: (sofar: A, value: V) => A): A {
  if (tree === undefined) return start;
  return fold(tree.one, fold(tree.zero, combine(start, tree.value), combine), combine);
}
