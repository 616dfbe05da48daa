import type { ClusterNode } from "@rollcall/cluster";
import type { Key } from "@rollcall/keys";
import { InvalidArgumentError } from "@rollcall/process";
import { scopeOf } from "./scope.js";
import { checkOptions, type Options } from "./settings.js";
import { SwormHandle } from "./sworm.js";
import type { Sworm, SwormOptions } from "./types.js";
import type { KeyOf, MessageOf, Worker, WorkerTable } from "./worker-types.js";

/**
 * Makes this node's handle on the sworm of that name, with a table of workers for `register` to choose from.
 * Start it after the node, alone or in a supervisor.
 */
export function createSworm<W extends WorkerTable>(
  node: ClusterNode,
  name: string,
  options: SwormOptions<KeyOf<W[keyof W]>> & { readonly workers: W },
): Sworm<KeyOf<W[keyof W]>, MessageOf<W[keyof W]>, W>;
/** With one worker, which is the default one, or with none. `S` is the type of the state that it passes on. */
export function createSworm<K extends Key, M, S = unknown>(
  node: ClusterNode,
  name: string,
  options?: SwormOptions<K> & { readonly worker?: Worker<K, M, S> },
): Sworm<K, M>;
export function createSworm(node: ClusterNode, name: string, options: object = {}): unknown {
  if (typeof name !== "string") throw new InvalidArgumentError("the sworm's name", "a string", name);
  const settings = checkOptions(options as Options);
  return new SwormHandle<Key, never>(scopeOf(node, name), settings);
}
