import { RollcallError, type WaitOptions } from "@rollcall/process";
import { startTimer, wait } from "@rollcall/process/runtime";

const PASSING = new Set([
  "ENGINE_UNAVAILABLE",
  "OUTCOME_UNKNOWN",
  "BUFFER_FULL",
  "NODE_UNREACHABLE",
  "NOT_SERVED",
]);

/** Whether the failure is the engine's or another node's, so that the same attempt may succeed later. */
export function isPassing(error: unknown): boolean {
  return error instanceof RollcallError && PASSING.has(error.code);
}

/** Waits before another attempt: not at all after the first, then for longer each time, up to 128 ms. */
export async function backOff(failures: number): Promise<void> {
  if (failures > 0)
    await new Promise<void>((resolve) => startTimer(2 ** Math.min(failures, 7), resolve, true));
}

/** Runs work that obeys `WaitOptions`: its signal aborts if the wait ends before it does. */
export function withDeadline<T>(
  describe: () => string,
  options: WaitOptions,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  return wait<T>(describe, options, (resolve, reject) => {
    const controller = new AbortController();
    let over = false;
    work(controller.signal)
      .finally(() => {
        over = true;
      })
      .then(resolve, reject);
    // Aborting makes an error with a stack, which is too dear to do for every success.
    return () => void (over || controller.abort());
  });
}
