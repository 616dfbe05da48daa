import type { Restart, Startable } from "@rollcall/actor";
import type { Key } from "@rollcall/keys";
import type { Subject } from "@rollcall/process";

/** What one start of a worker is given. `S` is the type of the state that it passes on. */
export interface WorkerContext<S = unknown> {
  /** The fencing token of this start: greater than that of every earlier start of the key, on any node. */
  readonly token: number;
  /** The name of the node that it runs on. */
  readonly node: string;
  /** What its predecessor handed off, or else the key's last checkpoint. */
  readonly restored: S | undefined;
  /** Which of the two `restored` is; undefined if there was neither. */
  readonly restoredFrom: "handoff" | "checkpoint" | undefined;
  /**
   * Saves a small state, which the engine accepts only while this start owns the key. It waits through an outage
   * of the engine, and rejects with "STALE_OWNER" once the worker has lost the key.
   */
  checkpoint(state: S): Promise<void>;
  /** Call it from `terminate`: if the worker is stopping in order to move, its successor starts from this state. */
  handOff(state: S): void;
}

/** Makes the actor for a key. `args` is the data that the key was registered with. */
export type StartWorker<K, M, S = unknown, A = undefined> = {
  // As a method, so that a worker may name its own type of state where the sworm names none.
  start(key: K, context: WorkerContext<S>, args: A): Startable<Subject<M>>;
}["start"];

/** How workers are supervised. What a worker's definition leaves out comes from the sworm's options. */
export interface Supervision {
  /** "transient" by default: restarted after a crash or its node's death, and not after it stops itself. */
  readonly restart?: Restart;
  /** A worker that needs more than `restarts` within `period` milliseconds is given up. 3 within 5 s by default. */
  readonly intensity?: { readonly restarts: number; readonly period: number };
  /** Milliseconds in which to finish its messages and stop, before it is killed. 5 s by default. */
  readonly shutdown?: number;
  /** Stops a worker that has had no message for this many milliseconds. Its checkpoint stays. */
  readonly idleTimeout?: number;
}

/** A worker with supervision of its own. */
export interface WorkerSpec<K, M, S = unknown, A = undefined> extends Supervision {
  /** Makes the actor. */
  readonly start: StartWorker<K, M, S, A>;
}

/** A worker, with or without supervision of its own. */
export type Worker<K, M, S = unknown, A = undefined> = StartWorker<K, M, S, A> | WorkerSpec<K, M, S, A>;

/** Workers by name. The one named "default" takes no arguments, and is what `ref` starts. */
export type WorkerTable = { readonly [name: string]: Worker<Key, never, unknown, unknown> };

type StartOf<W> = W extends { readonly start: infer F } ? F : W;

/** The keys that a worker takes. */
export type KeyOf<W> =
  StartOf<W> extends (key: infer K, ...rest: never[]) => unknown
    ? unknown extends K
      ? Key
      : K & Key
    : never;

/** The messages that a worker takes. */
export type MessageOf<W> = StartOf<W> extends (...all: never[]) => Startable<Subject<infer M>> ? M : never;

type ArgsOf<W> = StartOf<W> extends (key: never, context: never, args: infer A) => unknown ? A : never;

/** Names a worker of the table `W`, and gives its arguments if it takes any. */
export type WorkerChoice<W, N extends keyof W> = { readonly worker: N } & (undefined extends ArgsOf<W[N]>
  ? { readonly args?: ArgsOf<W[N]> }
  : { readonly args: ArgsOf<W[N]> });
