import { CalleeDownError } from "./errors.js";
import { normal } from "./exit.js";
import { Hook } from "./hook.js";
import type { Process } from "./process.js";
import { WATCHER } from "./ties.js";
import type { WaitOptions } from "./types.js";
import { wait } from "./wait.js";

/** Asks a process to stop, and settles once it has exited. */
export function stopProcess(process: Process, options: WaitOptions | undefined): Promise<void> {
  return wait(
    () => `${process} to stop`,
    options,
    (resolve, reject) => {
      const hook = new Hook(process, WATCHER, (reason) =>
        process.alive ? reject(new CalleeDownError(process, reason)) : resolve(),
      );
      process.requestStop(normal, undefined);
      return () => hook.detach();
    },
  );
}
