import { checkFunction } from "./checks.js";
import { ExitedError } from "./errors.js";
import { crash, exit } from "./exit.js";
import { Hook } from "./hook.js";
import { processOf } from "./process.js";
import { spawnProcess } from "./self.js";
import { HOOK, WATCHER } from "./ties.js";
import type { ExitReason, MaybePromise, Pid, Self, SpawnOptions } from "./types.js";

/** Spawns a process that is linked to nothing. It exits normally when its body returns. */
export function spawn(body: (self: Self) => unknown, options?: SpawnOptions): Pid {
  return spawnProcess(undefined, body, options);
}

/**
 * Runs a process from ordinary async code, and settles with its outcome once it has exited: what the body
 * returned or threw, or "EXITED" if something else ended it.
 */
export function run<T>(body: (self: Self) => MaybePromise<T>, options?: SpawnOptions): Promise<T> {
  return new Promise((resolve, reject) => {
    checkFunction("the process's body", body);
    let settle: (() => void) | undefined;
    const process = spawnProcess(
      undefined,
      async (self) => {
        try {
          const value = await body(self);
          settle = () => resolve(value);
        } catch (error) {
          if (!process.alive) return crash(process, error);
          // The rejection is this crash's one report.
          settle = () => reject(error);
          exit(process, { kind: "abnormal", cause: error });
        }
      },
      options,
    );
    new Hook(process, WATCHER, (reason) => (settle ? settle() : reject(new ExitedError(process, reason))));
  });
}

/** Ends the process at once with the reason `killed`, whether or not it traps exits. */
export function kill(pid: Pid): void {
  processOf(pid).kill();
}

/** Whether the process has yet to exit. For one on another node, what was last known. */
export function isAlive(pid: Pid): boolean {
  return processOf(pid).alive;
}

/** Resolves with the process's exit reason, also if it has exited already. */
export function exited(pid: Pid): Promise<ExitReason> {
  return new Promise((resolve) => new Hook(processOf(pid), WATCHER, resolve));
}

/**
 * Runs inside the exit itself, after registries have let the process go and before anyone is told of it; at
 * once if the process is dead. Returns a function that cancels.
 */
export function onExit(pid: Pid, cleanUp: (reason: ExitReason) => void): () => void {
  checkFunction("the exit hook", cleanUp);
  const hook = new Hook(processOf(pid), HOOK, cleanUp);
  return () => hook.detach();
}
