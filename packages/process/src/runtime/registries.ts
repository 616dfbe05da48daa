import { Hook } from "../hook.js";
import { processOf } from "../process.js";
import type { PendingCall } from "../route.js";
import { RELEASE } from "../ties.js";
import type { Address, ExitReason, Pid } from "../types.js";

/**
 * `onExit` for registries: it runs before every `onExit` hook, so that not even a hook finds a dead process
 * in a registry. Returns a function that cancels.
 */
export function onRelease(pid: Pid, release: (reason: ExitReason) => void): () => void {
  const hook = new Hook(processOf(pid), RELEASE, release);
  return () => hook.detach();
}

/** The key of the method by which a registry routes its via names itself. */
export const postName: unique symbol = Symbol("rollcall.postName");

/** A registry that routes and orders what is sent through its via names, in place of a lookup and a send. */
export interface PostsByName<K, M> {
  /** Ends in `post` to the holder, or in `undeliverable(name, …)`. */
  [postName](key: K, message: M, call: PendingCall | undefined, name: Address<M>): void;
}
