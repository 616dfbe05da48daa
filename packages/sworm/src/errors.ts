import { formatKey, type Key } from "@rollcall/keys";
import { type Pid, RollcallError } from "@rollcall/process";

const quote = JSON.stringify;

/** "SWORM_NOT_RUNNING": the sworm has not been started on this node, or has stopped. Start it first. */
export class SwormNotRunningError extends RollcallError {
  constructor(sworm: string) {
    super(
      "SWORM_NOT_RUNNING",
      `The sworm ${quote(sworm)} is not running on this node. Add it to a supervisor after the node, or await sworm.start().`,
    );
  }
}

/** "SWORM_ALREADY_RUNNING": the node runs a sworm of that name. Stop it first, or choose another name. */
export class SwormAlreadyRunningError extends RollcallError {
  constructor(sworm: string) {
    super(
      "SWORM_ALREADY_RUNNING",
      `A sworm named ${quote(sworm)} is running on this node already. Stop it first, or choose another name.`,
    );
  }
}

/** "UNKNOWN_WORKER": this node's table has no such worker. Name one that it has, or add it. */
export class UnknownWorkerError extends RollcallError {
  constructor(key: Key, worker: string, known: readonly string[]) {
    super(
      "UNKNOWN_WORKER",
      `Cannot start ${formatKey(key)}: the sworm has no worker named ${quote(worker)}. Name one of ${quote(known)}, or give it to createSworm.`,
    );
  }
}

/** "NO_HOST": within the timeout, no node offered to host the worker. Start one, or undrain one. */
export class NoHostError extends RollcallError {
  constructor(key: Key, worker: string, options?: { cause?: unknown }) {
    super(
      "NO_HOST",
      `Cannot start ${formatKey(key)}: no node hosts the worker ${quote(worker)}. Start a node that does, or undrain one.`,
      options,
    );
  }
}

/** "NOT_IN_SWORM": only the owner of one of a sworm's names can be in its groups. Register the process first. */
export class NotInSwormError extends RollcallError {
  constructor(pid: Pid, sworm: string) {
    super(
      "NOT_IN_SWORM",
      `${pid} owns no name in the sworm ${quote(sworm)}, so it cannot be in its groups. Register it first.`,
    );
  }
}

/** "STALE_OWNER": the worker no longer owns its key, and a successor may be running. Do nothing more on its behalf. */
export class StaleOwnerError extends RollcallError {
  constructor(key: Key, token: number, options?: { cause?: unknown }) {
    super(
      "STALE_OWNER",
      `Could not confirm a checkpoint of ${formatKey(key)}: the worker with token ${token} no longer owns the key. Do nothing more on its behalf.`,
      options,
    );
  }
}

/** "WORKER_GIVEN_UP": a worker kept failing, and its key was freed. The `cause` is its last failure: fix that. */
export class WorkerGivenUpError extends RollcallError {
  /** The worker's key. */
  readonly key: Key;

  constructor(key: Key, intensity: { restarts: number; period: number }, cause: unknown) {
    super(
      "WORKER_GIVEN_UP",
      `Gave up on ${formatKey(key)}: it needed more than ${intensity.restarts} restarts within ${intensity.period} ms. Fix the worker or raise its intensity, then register it again.`,
      { cause },
    );
    this.key = key;
  }
}
