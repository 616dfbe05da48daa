import type { Startable } from "@rollcall/actor";
import type { Key } from "@rollcall/keys";
import type { Name, Owned, Self, Subject, WaitOptions } from "@rollcall/process";
import type { NameRegistry } from "@rollcall/via";

/** Gives the recipe for one key's actor. It gets the registry's frozen copy of the key. */
export type StartWorker<K, T extends Owned> = (key: K) => Startable<T>;

/** The settings of a registry. */
export interface RegistryOptions<K, T extends Owned> {
  /** How to start a key's actor, unless `lookupOrStart` is given another way. */
  worker?: StartWorker<K, T>;
  /** Actors that run, are starting or are stopping; one more is refused with code "LIMIT_REACHED". */
  limit?: number;
  /** How many keys may wait for a place, in order of arrival, instead of being refused at the limit. None by default. */
  queue?: number;
  /** Stops an actor that has had no message for this many milliseconds. */
  idleTimeout?: number;
  /** Milliseconds that an actor has to stop in before it is killed: 5 s by default, and no limit for a supervisor. */
  shutdown?: number;
}

/** The settings of one `lookupOrStart`. A timeout or abort ends this caller's wait, and not the start. */
export interface StartOptions<K, T extends Owned> extends WaitOptions {
  /** Used in place of the registry's worker, if this call is the one that starts the actor. */
  worker?: StartWorker<K, T>;
}

/** One actor a key. The handle stays valid across restarts of the registry. */
export interface Registry<K extends Key, M, T extends Owned = Subject<M>>
  extends Startable<Owned>,
    NameRegistry<K, M>,
    Iterable<[K, T]> {
  /** How many keys `lookup` finds. */
  readonly size: number;
  /** Starts the registry's process. Rejects with "ALREADY_RUNNING" if it has one. */
  start(parent?: Self): Promise<Subject<never>>;
  /** The key's actor, from the end of its init until it begins to stop. */
  lookup(key: K): T | undefined;
  /** The key's actor, started if need be. Concurrent callers share one start. There is no timeout by default. */
  lookupOrStart(key: K, options?: StartOptions<K, T>): Promise<T>;
  /** An address that starts the actor when a message needs it. Its `whereis` starts nothing. */
  ref(key: K): Name<M>;
  /** Stops the key's actor, also one that is starting, and settles once it has exited. False if the key had no actor. */
  stop(key: K): Promise<boolean>;
  /** Folds over the running actors, in no particular order. */
  reduce<A>(step: (accumulator: A, entry: [K, T]) => A, initial: A): A;
  /** Gives a free key to a process that was started elsewhere. It counts against the limit. */
  registerName(key: K, subject: Subject<M>): boolean;
  /** Frees the key if `subject` holds it. An actor that the registry started is stopped. */
  unregisterName(key: K, subject: Subject<M>): boolean;
  /** `lookup`, for `via`. */
  whereisName(key: K): Subject<M> | undefined;
  /** Stops the registry and its actors, and waits for their exits, for `await using`. */
  [Symbol.asyncDispose](): Promise<void>;
}
