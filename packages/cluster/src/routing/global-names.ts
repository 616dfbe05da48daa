import { encodeKey, type Key } from "@rollcall/keys";
import type { Address, MaybePromise, Subject, WaitOptions } from "@rollcall/process";
import {
  awaitHolder,
  checkSubject,
  type PendingCall,
  type PostsByName,
  postName,
} from "@rollcall/process/runtime";
import type { NameRegistry } from "@rollcall/via";
import type { ClusterNode } from "../node/types.js";
import { runtimeOf } from "../runtime/runtime.js";
import type { ClusterRuntime } from "../runtime/types.js";
import type { Entry, Table } from "../store/types.js";
import type { TableRouter } from "./router.js";

/** A cluster-wide name and who holds it. */
export interface Claim<M, V> {
  /** The name. */
  readonly key: Key;
  /** Its holder, on whichever node. */
  readonly owner: Subject<M>;
  /** What was registered with it. */
  readonly value: V | undefined;
  /** Greater than that of any earlier holder. Pass it to a store that refuses lower ones, to fence a stale owner. */
  readonly token: number;
}

/**
 * Names that are unique across a namespace, for `via`. A name lasts until its owner exits or its node's lease
 * ends, and a node that loses its lease ends the owners of its names.
 */
export interface GlobalNames<M, V = unknown> extends NameRegistry<Key, M, V>, Iterable<Claim<M, V>> {
  /** Takes the name if it is free. `claim` is the holder's either way, or undefined if `owner` has exited. */
  claim(
    key: Key,
    owner: Subject<M>,
    value?: V,
    options?: WaitOptions,
  ): Promise<
    | { readonly won: true; readonly claim: Claim<M, V> }
    | { readonly won: false; readonly claim: Claim<M, V> | undefined }
  >;
  /** Asks the engine who holds the name. */
  whereis(key: Key, options?: WaitOptions): Promise<Subject<M> | undefined>;
  /** What this node's replica says, at once. It has the node's own writes, and may lag behind those of others. */
  peek(key: Key): Claim<M, V> | undefined;
  /** Takes the name if it is free. */
  registerName(key: Key, subject: Subject<M>, value?: V): Promise<boolean>;
  /** Frees the name if `subject` holds it. */
  unregisterName(key: Key, subject: Subject<M>): Promise<boolean>;
  /** The same as `whereis`. */
  whereisName(key: Key): Promise<Subject<M> | undefined>;
  /** Sends to the name's holder, in order, by the replica's route. */
  sendName(key: Key, message: M): void;
}

class Names<M, V> implements GlobalNames<M, V>, PostsByName<Key, M> {
  readonly watchesOwners = true;
  readonly #runtime: ClusterRuntime;
  readonly #table: Table<V | undefined, M>;
  readonly #router: TableRouter;

  constructor(node: ClusterNode, scope: Key) {
    this.#runtime = runtimeOf(node);
    this.#table = this.#runtime.table(["names", scope], { onLeaseLost: "fence" });
    this.#router = this.#runtime.router(this.#table) as object as TableRouter;
  }

  async claim(
    key: Key,
    owner: Subject<M>,
    value?: V,
    options?: WaitOptions,
  ): ReturnType<GlobalNames<M, V>["claim"]> {
    checkSubject("the name's owner", owner);
    const result = await this.#runtime.write([this.#table.put(key, value, { owner, if: "absent" })], options);
    if (result.ok) return { won: true, claim: claimOf(result.entries[0] as Entry) };
    return {
      won: false,
      claim: result.reason === "condition" && result.current ? claimOf(result.current) : undefined,
    };
  }

  async whereis(key: Key, options?: WaitOptions): Promise<Subject<M> | undefined> {
    return (await this.#table.fetch(key, options))?.owner;
  }

  peek(key: Key): Claim<M, V> | undefined {
    const entry = this.#table.get(key);
    return entry && claimOf(entry);
  }

  *[Symbol.iterator](): Iterator<Claim<M, V>> {
    for (const entry of this.#table) yield claimOf(entry);
  }

  async registerName(key: Key, owner: Subject<M>, value?: V): Promise<boolean> {
    checkSubject("what is registered", owner);
    return (await this.#runtime.write([this.#table.put(key, value, { owner, if: "absent" })])).ok;
  }

  async unregisterName(key: Key, owner: Subject<M>): Promise<boolean> {
    checkSubject("what is unregistered", owner);
    return (await this.#runtime.write([this.#table.delete(key, { owner })])).ok;
  }

  whereisName(key: Key): Promise<Subject<M> | undefined> {
    return this.whereis(key);
  }

  sendName(key: Key, message: M): void {
    this.#router.send(key, message);
  }

  [awaitHolder](key: Key): MaybePromise<Subject<never> | undefined> {
    return this.#router.name(key)[awaitHolder]();
  }

  [postName](key: Key, message: M, call: PendingCall | undefined, name: Address<M>): void {
    this.#router.post(encodeKey(key), message, call, name);
  }
}

function claimOf<M, V>({ key, owner, value, token }: Entry<unknown, never>): Claim<M, V> {
  return { key, owner: owner as Subject<M>, value: value as V | undefined, token };
}

/** The namespace's names of one scope, as `node` sees them. It needs no starting beyond the node's. */
export function createGlobalNames<M = unknown, V = unknown>(
  node: ClusterNode,
  scope: Key = "global",
): GlobalNames<M, V> {
  return new Names(node, scope);
}
