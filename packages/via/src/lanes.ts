import type { MaybePromise } from "@rollcall/process";
import { isThenable } from "@rollcall/process/runtime";
import { fingerprint } from "./fingerprint.js";

/** The unfinished operations on one key of a registry that answers with promises. */
interface Lane {
  /** Fulfils when all of them have finished. */
  tail: Promise<unknown>;
  /** Fulfils when the latest registration or release has. */
  writes: Promise<unknown> | undefined;
}

// Kept by registry and key rather than by name, since `via()` may be called anew for each message.
const lanesByRegistry = new WeakMap<object, Map<string, Lane>>();
let openLanes = 0;

function ignore(): void {}

/** Whether an operation on this key has to wait its turn. With synchronous registries alone, it costs nothing. */
export function isQueued(registry: object, key: unknown): boolean {
  return laneOf(registry, key) !== undefined;
}

function laneOf(registry: object, key: unknown): Lane | undefined {
  return openLanes === 0 ? undefined : lanesByRegistry.get(registry)?.get(fingerprint(key));
}

function extend<T>(registry: object, key: unknown, operation: Promise<T>, isWrite: boolean): Promise<T> {
  const lanes = lanesByRegistry.get(registry) ?? new Map<string, Lane>();
  const print = fingerprint(key);
  const before = lanes.get(print);
  const tail: Promise<unknown> = operation.then(ignore, ignore).then(() => {
    if (lanes.get(print)?.tail !== tail) return;
    lanes.delete(print);
    openLanes--;
    if (lanes.size === 0) lanesByRegistry.delete(registry);
  });
  if (before === undefined) openLanes++;
  lanesByRegistry.set(registry, lanes.set(print, { tail, writes: isWrite ? tail : before?.writes }));
  return operation;
}

/** Runs a registration or release once everything before it on that key has finished. */
export function write<T>(registry: object, key: unknown, operation: () => MaybePromise<T>): MaybePromise<T> {
  const lane = laneOf(registry, key);
  const outcome = lane === undefined ? operation() : lane.tail.then(operation);
  return isThenable(outcome) ? extend(registry, key, Promise.resolve(outcome), true) : outcome;
}

/** Looks a key up after the writes before it, side by side with other lookups, and uses the answers in order. */
export function read<T, U>(
  registry: object,
  key: unknown,
  lookUp: () => MaybePromise<T>,
  use: (found: T) => U,
): Promise<U> {
  const lane = laneOf(registry, key);
  const found = lane?.writes?.then(lookUp) ?? new Promise<T>((resolve) => resolve(lookUp()));
  // It may reject before its turn comes.
  found.catch(ignore);
  return extend(registry, key, (lane?.tail.then(() => found) ?? found).then(use), false);
}

/** `then` for a value that may be there already. */
export function andThen<T, U>(value: MaybePromise<T>, next: (value: T) => MaybePromise<U>): MaybePromise<U> {
  return isThenable(value) ? Promise.resolve(value).then(next) : next(value);
}
