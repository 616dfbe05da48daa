import type { Startable } from "@rollcall/actor";
import type { Key } from "@rollcall/keys";
import type { Name, Owned, Self, Subject, WaitOptions } from "@rollcall/process";
import type { NameRegistry } from "@rollcall/via";
import type { Placement } from "./placement.js";
import type { MessageOf, Supervision, WorkerChoice } from "./worker-types.js";

/** A sworm's settings on one node. Give every node the same `placement`. */
export interface SwormOptions<K extends Key = Key> extends Supervision {
  /** False makes this node a client, which uses the sworm and hosts nothing. */
  readonly host?: boolean;
  /** Chooses a key's node. `rendezvous` by default. */
  readonly placement?: Placement<K>;
  /** The most workers a second that leave this node because their place changed: 100 by default. False moves none. */
  readonly rebalance?: false | { readonly rate: number };
}

/** One name of a sworm. */
export interface Registration<K, M> {
  /** The name. */
  readonly key: K;
  /** The worker that it was registered with; undefined for an existing process. */
  readonly worker: string | undefined;
  /** Its owner; undefined while a worker is between two owners. */
  readonly subject: Subject<M> | undefined;
  /** The name of its owner's node. */
  readonly node: string | undefined;
}

/**
 * One supervised actor a key, across the cluster. `W` is its table of workers. The handle stays valid across
 * restarts. Synchronous reads answer from this node's replica; operations wait for the node's timeout by default.
 */
export interface Sworm<K extends Key, M, W = object>
  extends Startable<Owned>,
    NameRegistry<K, M>,
    Iterable<[K, Subject<M>]> {
  /** Settles once the other nodes can see this one. Stopping what it gives hands off this node's workers. */
  start(parent?: Self): Promise<Subject<never>>;
  /** The names that have an owner. */
  readonly size: number;
  /** Folds over the names that have an owner, in no particular order. */
  reduce<A>(step: (accumulator: A, entry: [K, Subject<M>]) => A, initial: A): A;
  /** The key's owner, as this node last heard. */
  lookup(key: K): Subject<M> | undefined;
  /** The key's owner, asked of the engine. */
  whereis(key: K, options?: WaitOptions): Promise<Subject<M> | undefined>;
  /** The key's owner, after registering the key with this worker if it was free. */
  lookupOrStart<N extends keyof W & string>(
    key: K,
    options: WaitOptions & WorkerChoice<W, N>,
  ): Promise<Subject<M>>;
  /** The key's owner, after registering the key with the default worker if it was free. */
  lookupOrStart(key: K, options?: WaitOptions & { readonly worker?: never }): Promise<Subject<M>>;
  /** Registers a free key with a worker, and settles once that runs. Otherwise rejects with "NAME_TAKEN". */
  register<N extends keyof W & string>(
    key: K,
    options: WaitOptions & WorkerChoice<W, N>,
  ): Promise<Subject<MessageOf<W[N]>>>;
  /** Registers a free key with the default worker, and settles once that runs. Otherwise rejects with "NAME_TAKEN". */
  register(key: K, options?: WaitOptions & { readonly worker?: never }): Promise<Subject<M>>;
  /** An address that starts the default worker when a message needs it. Messages wait, in order, while it moves. */
  ref(key: K): Name<M>;
  /** Stops the key's owner for good, and deletes its checkpoint. False if the key was not registered. */
  stop(key: K, options?: WaitOptions): Promise<boolean>;
  /** Frees the key: an existing process runs on, and a worker is stopped as by `stop`. False if the key was free. */
  unregister(key: K, options?: WaitOptions): Promise<boolean>;
  /** Gives a free key to an existing process, which is neither moved nor restarted. False if the key is taken. */
  registerName(key: K, subject: Subject<M>): Promise<boolean>;
  /** `unregister`, only if `subject` owns the key. */
  unregisterName(key: K, subject: Subject<M>): Promise<boolean>;
  /** The same as `whereis`. */
  whereisName(key: K): Promise<Subject<M> | undefined>;
  /** Every name, asked of the engine. */
  registered(options?: WaitOptions): Promise<Registration<K, M>[]>;
  /** One name, as this node last heard. */
  registration(key: K): Registration<K, M> | undefined;
  /** Tells the listener each time a name gains or loses an owner, on any node. Returns a function that unsubscribes. */
  subscribe(listener: (change: Registration<K, M>) => void): () => void;

  /**
   * Adds an owner of one of the sworm's names to a group; any other process is refused with "NOT_IN_SWORM".
   * A worker's successors stay in its groups. Joining twice is joining once.
   */
  join(group: Key, member: Owned, options?: WaitOptions): Promise<void>;
  /** Undoes `join`, and refuses the same processes. */
  leave(group: Key, member: Owned, options?: WaitOptions): Promise<void>;
  /** The group's members, as this node last heard. */
  members(group: Key): Subject<M>[];

  /** The names of the nodes that take workers, as this node last heard. */
  hosts(): string[];
  /**
   * Hands off every worker of a node, this one by default, which takes no more until `undrain` or a restart.
   * Settles once their successors run, or wait for a host. There is no timeout by default.
   */
  drain(options?: WaitOptions & { readonly node?: string }): Promise<void>;
  /** Has a drained node, this one by default, take workers again. */
  undrain(options?: WaitOptions & { readonly node?: string }): Promise<void>;
  /** Hands off this node's workers and stops the sworm here, for `await using`. */
  [Symbol.asyncDispose](): Promise<void>;
}
