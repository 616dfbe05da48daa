// The host's own functions, taken at load so that fake timers installed later cannot stall the run queue.
const hostPerformance = globalThis.performance;
const hostImmediate = unlessFake(globalThis.setImmediate);

/** The host's `setTimeout`, or undefined if fake timers were installed before this module loaded. */
export const hostSetTimeout: typeof setTimeout | undefined = unlessFake(globalThis.setTimeout);
export const hostClearTimeout: typeof clearTimeout = globalThis.clearTimeout;

/** The fake timers of vitest, jest and sinon all hang their `clock` on the functions they replace. */
function unlessFake<F extends object>(timerFunction: F | undefined): F | undefined {
  return timerFunction === undefined || "clock" in timerFunction ? undefined : timerFunction;
}

/** Real milliseconds, whatever the clock. */
export function hostNow(): number {
  return hostPerformance.now();
}

/** Runs `task` once the event loop has had a turn. */
export function afterEventLoopTurn(task: () => void): void {
  if (hostImmediate !== undefined) {
    hostImmediate(task);
    return;
  }
  // A new channel each time: an open port would keep Node running.
  const { port1, port2 } = new MessageChannel();
  port1.addEventListener("message", () => {
    port1.close();
    task();
  });
  port1.start();
  port2.postMessage(undefined);
}
