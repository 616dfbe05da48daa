import {
  ExitedError,
  isAlive,
  type MaybePromise,
  onExit,
  type Self,
  type SpawnOptions,
} from "@rollcall/process";
import { checkSpawnOptions, createDriven, exit, startTimer } from "@rollcall/process/runtime";

/**
 * A recipe for the process that stands for a foreign thing. It is a `Startable`, so a supervisor or a keyed
 * registry can start it, any number of times.
 */
export interface Adapter<T> {
  /** Settles once the foreign thing is connected. Links to `parent` when given one. */
  start(parent?: Self): Promise<T>;
  /** A supervisor restarts it after a failure, but not when the foreign thing has simply ended. */
  readonly childDefaults: { readonly restart: "transient" };
}

/** Makes the recipe of a process that runs `setUp`, which calls `started` once it can no longer fail. */
export function adapter<T>(
  options: SpawnOptions,
  setUp: (self: Self, started: (handle: T) => void) => MaybePromise<void>,
): Adapter<T> {
  checkSpawnOptions(options);
  const start = (parent?: Self): Promise<T> =>
    new Promise((resolve, reject) => {
      const self = createDriven(parent, options);
      const { pid } = self;
      if (!isAlive(pid)) {
        // After a timer, so that a dead parent which retries in a loop cannot hold up the event loop.
        startTimer(0, () => reject(new ExitedError(parent?.pid ?? pid, { kind: "noproc" })), true);
        return;
      }
      // Exit hooks run before links are told, so a failed start gives the parent a rejection and no signal.
      const cancel = onExit(pid, (reason) => {
        parent?.unlink(pid);
        reject(reason.kind === "abnormal" ? reason.cause : new ExitedError(pid, reason));
      });
      const started = (handle: T): void => {
        cancel();
        resolve(handle);
      };
      const attempt = async (): Promise<void> => setUp(self, started);
      attempt().catch((cause) => exit(pid, { kind: "abnormal", cause }));
    });
  return { start, childDefaults: { restart: "transient" } };
}
