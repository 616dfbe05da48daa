import { type Address, isAlive, type Pid } from "@rollcall/process";
import { checkFunction, crash } from "@rollcall/process/runtime";
import { feed } from "./feed.js";
import type { Adapter } from "./start.js";

/** The part of Node's `EventEmitter` that a feed uses. */
export interface EmitterLike<E> {
  /** Adds a listener. */
  on(event: E, listener: (...args: unknown[]) => void): unknown;
  /** Removes it. */
  off(event: E, listener: (...args: unknown[]) => void): unknown;
}

function forward<A extends unknown[], M>(
  pid: Pid,
  to: Address<M>,
  map: (...args: A) => M,
): (...args: A) => void {
  return (...args: A): void => {
    // An emitter still calls a listener that was removed during the same emit.
    if (!isAlive(pid)) return;
    try {
      to.send(map(...args));
    } catch (error) {
      crash(pid, error);
    }
  };
}

/**
 * A process that sends `to` a message for each `event` of the emitter. It removes its listener when it exits,
 * and exits with the owner of `to` if that is a subject. If `map` throws, the feed crashes and the emitter is spared.
 */
export function fromEmitter<E, A extends unknown[], M>(
  emitter: EmitterLike<E>,
  event: E,
  to: Address<M>,
  map: (...args: A) => NoInfer<M>,
): Adapter<Pid> {
  checkFunction("the emitter's on", emitter?.on);
  checkFunction("the emitter's off", emitter.off);
  checkFunction("the mapping", map);
  return feed(`feed of ${String(event)} events`, to, ({ pid }) => {
    const listener = forward(pid, to, map as (...args: unknown[]) => M);
    emitter.on(event, listener);
    return () => emitter.off(event, listener);
  });
}

/** `fromEmitter` for an `EventTarget`. Annotate the parameter of `map` to narrow the event: `(event: MessageEvent)`. */
export function fromEventTarget<M, E extends Event = Event>(
  target: EventTarget,
  type: string,
  to: Address<M>,
  map: (event: E) => NoInfer<M>,
): Adapter<Pid> {
  checkFunction("the target's addEventListener", target?.addEventListener);
  checkFunction("the target's removeEventListener", target.removeEventListener);
  checkFunction("the mapping", map);
  return feed(`feed of ${type} events`, to, ({ pid }) => {
    const listener = forward(pid, to, map as (event: Event) => M);
    target.addEventListener(type, listener);
    return () => target.removeEventListener(type, listener);
  });
}
