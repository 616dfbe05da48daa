import {
  type Address,
  InvalidArgumentError,
  isPid,
  type Name,
  type Owned,
  type Pid,
  type WaitOptions,
} from "@rollcall/process";
import {
  type AwaitsHolder,
  awaitHolder,
  isThenable,
  stop as stopProcess,
  wait,
} from "@rollcall/process/runtime";

/** Any way to say which process is meant: a pid, a subject, a name, or what a start gave. */
export type Target = Address<never> | Owned;

/** Calls `use` with the target's process, at once if the answer is there, and `fail` if the lookup fails. */
export function locate(
  target: Target,
  use: (pid: Pid | undefined) => void,
  fail: (error: unknown) => void,
): void {
  const {
    owner,
    whereis,
    [awaitHolder]: ask = whereis,
  } = (target ?? {}) as Partial<Owned & Name<never> & AwaitsHolder>;
  if (isPid(owner)) {
    use(owner);
  } else if (typeof ask === "function") {
    const holder = ask.call(target);
    if (isThenable(holder)) holder.then((found) => use(found?.owner)).then(undefined, fail);
    else use(holder?.owner);
  } else {
    throw new InvalidArgumentError("the target", "a pid, a subject, a name or what start() gave", target);
  }
}

export function describeTarget(target: Target): string {
  return String((target as Partial<Owned>).owner ?? target);
}

/**
 * Asks an actor or supervisor to stop, and settles once it has exited: at once if nobody is there. It first handles
 * the messages that wait for it. There is no timeout by default, and one that passes does not undo the request.
 */
export function stop(target: Address<never> | Owned, options?: WaitOptions): Promise<void> {
  return wait(
    () => `${describeTarget(target)} to stop`,
    options,
    (resolve, reject) => {
      let cancel: (() => void) | undefined;
      locate(
        target,
        (pid) => {
          if (pid === undefined) resolve();
          else cancel = stopProcess(pid, resolve, reject);
        },
        reject,
      );
      return () => cancel?.();
    },
  );
}
