import { CalleeDownError, isAlive, NoProcessError, onExit, type WaitOptions } from "@rollcall/process";
import { checkFunction, runErrand, wait } from "@rollcall/process/runtime";
import { Behaviour } from "./behaviour.js";
import { NotABehaviourError } from "./errors.js";
import { describeTarget, locate, type Target } from "./target.js";
import type { TraceEvent } from "./types.js";

const DEFAULT_TIMEOUT = 5000;

/** Runs `act` between two of the behaviour's callbacks, after the messages that wait for it, suspended or not. */
function control<T>(
  target: Target,
  options: WaitOptions | undefined,
  act: (behaviour: Behaviour<unknown>) => T,
): Promise<T> {
  return wait(
    () => `${describeTarget(target)} to finish its messages`,
    { ...options, timeout: options?.timeout ?? DEFAULT_TIMEOUT },
    (resolve, reject) => {
      let wanted = true;
      let cancel: (() => void) | undefined;
      locate(
        target,
        (pid) => {
          if (pid === undefined || !isAlive(pid)) throw new NoProcessError(describeTarget(target));
          const errand = (driver: unknown): void => {
            if (!(driver instanceof Behaviour)) reject(new NotABehaviourError(pid));
            else if (wanted) resolve(act(driver));
          };
          if (!runErrand(pid, errand, true)) throw new NotABehaviourError(pid);
          if (wanted) cancel = onExit(pid, (reason) => reject(new CalleeDownError(pid, reason)));
        },
        reject,
      );
      return () => {
        wanted = false;
        cancel?.();
      };
    },
  );
}

/** Reads a behaviour's state, for debugging. It is the state itself, not a copy. Waits 5 s by default. */
export function getState(target: Target, options?: WaitOptions): Promise<unknown> {
  return control(target, options, (behaviour) => behaviour.snapshot());
}

/** Has a behaviour leave its messages in the mailbox until `resume`. It can still be stopped and debugged. */
export function suspend(target: Target, options?: WaitOptions): Promise<void> {
  return control(target, options, (behaviour) => behaviour.setSuspended(true));
}

/** Undoes `suspend`. */
export function resume(target: Target, options?: WaitOptions): Promise<void> {
  return control(target, options, (behaviour) => behaviour.setSuspended(false));
}

/** Tells `tracer` of each message that a behaviour handles from now on. Resolves with a function that cancels. */
export async function trace(
  target: Target,
  tracer: (event: TraceEvent) => void,
  options?: WaitOptions,
): Promise<() => void> {
  checkFunction("the tracer", tracer);
  const own = (event: TraceEvent): void => tracer(event);
  return control(target, options, (behaviour) => {
    behaviour.tracers = [...(behaviour.tracers ?? []), own];
    return () => {
      const left = behaviour.tracers?.filter((other) => other !== own);
      behaviour.tracers = left?.length ? left : undefined;
    };
  });
}
