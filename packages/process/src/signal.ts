import { contain } from "./report.js";
import type { Pid } from "./types.js";

type Listener = Parameters<AbortSignal["addEventListener"]>[1];

/** The controller of `self.signal`. Its listeners are contained: Node would make one's error an uncaught exception. */
export function containedController(pid: Pid): AbortController {
  const controller = new AbortController();
  const { signal } = controller;
  const guards = new WeakMap<Listener, Listener>();
  const guard = (listener: Listener): Listener => {
    if (Object(listener) !== listener) return listener;
    const call = (event: Event): unknown =>
      typeof listener === "function" ? listener.call(signal, event) : listener.handleEvent(event);
    const guarded =
      guards.get(listener) ?? ((event: Event) => contain("An abort listener", call, event, pid));
    guards.set(listener, guarded);
    return guarded;
  };
  for (const method of ["addEventListener", "removeEventListener"] as const) {
    const original = signal[method].bind(signal);
    Object.defineProperty(signal, method, {
      value: (type: string, listener: Listener, options?: object) => original(type, guard(listener), options),
      configurable: true,
      writable: true,
    });
  }
  return controller;
}
