import type { MaybePromise, Subject } from "@rollcall/process";

/** All that a registry must offer for any actor to be named through it. */
export interface NameRegistry<K, M, V = unknown> {
  /** Gives the key to the subject. False if it is taken, even by the same subject. */
  registerName(key: K, subject: Subject<M>, value?: V): MaybePromise<boolean>;
  /** Frees the key only if `subject` still holds it, so that a late release spares a successor. */
  unregisterName(key: K, subject: Subject<M>): MaybePromise<boolean>;
  /** The subject that holds the key, if any does. */
  whereisName(key: K): MaybePromise<Subject<M> | undefined>;
  /** Optional: the default is whereisName, then send. It must keep the order of its messages. */
  sendName?(key: K, message: M): void;
  /** Optional: true if the registry itself frees a key when its owner exits, so that `via` need not. */
  readonly watchesOwners?: boolean;
}
