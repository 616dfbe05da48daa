import { Hook } from "../hook.js";
import { newestProcess } from "../live.js";
import { processOf } from "../process.js";
import type { PendingCall } from "../route.js";
import { RELEASE } from "../ties.js";
import { beginStopping, type Tracker, Tracking } from "../tracking.js";
import type { Address, ExitReason, MaybePromise, Pid, Subject } from "../types.js";

/**
 * `onExit` for registries: it runs before every `onExit` hook, so that not even a hook finds a dead process
 * in a registry. Returns a function that cancels.
 */
export function onRelease(pid: Pid, release: (reason: ExitReason) => void): () => void {
  const hook = new Hook(processOf(pid), RELEASE, release);
  return () => hook.detach();
}

/**
 * `onRelease` without closures, for registries that hold millions, which also says when a behaviour begins to stop.
 * It tells nothing of the past, so ask `isAlive` and `isStopping` first. `detach` cancels.
 */
export function track(pid: Pid, tracker: Tracker): { detach(): void } {
  const process = processOf(pid);
  const tracking = new Tracking(tracker);
  if (process.alive) {
    tracking.attach(process);
    process.watched();
  }
  return tracking;
}

/** Whether the process is a behaviour that was asked to stop, or has begun to. */
export function isStopping(pid: Pid): boolean {
  return processOf(pid).stopping;
}

/** For a behaviour: it will end without handling anything that is sent to it from now on. */
export function markStopping(pid: Pid): void {
  beginStopping(processOf(pid));
}

/** The newest live process of all, if it is a child of `parent`: what a `start(parent)` has just spawned. */
export function newestChild(parent: Pid): Pid | undefined {
  const newest = newestProcess();
  return newest?.parent === parent ? newest : undefined;
}

/** The key of the method by which a registry routes its via names itself. */
export const postName: unique symbol = Symbol("rollcall.postName");

/** A registry that routes and orders what is sent through its via names, in place of a lookup and a send. */
export interface PostsByName<K, M> {
  /** Ends in `post` to the holder, or in `undeliverable(name, …)`. */
  [postName](key: K, message: M, call: PendingCall | undefined, name: Address<M>): void;
}

/** The key of the method by which a name, or a registry for its via names, waits for a start that is under way. */
export const awaitHolder: unique symbol = Symbol("rollcall.awaitHolder");

/** A name or registry that holds messages back while a start is under way, which `stop` must not overtake. */
export interface AwaitsHolder<K = void> {
  /** Who gets what has been sent so far, once that is known. It starts nothing. */
  [awaitHolder](key: K): MaybePromise<Subject<never> | undefined>;
}
