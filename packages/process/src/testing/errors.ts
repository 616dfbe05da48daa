import { describeValue } from "../describe.js";
import { RollcallError } from "../errors.js";
import type { Pid } from "../types.js";

/** "LEAKED_PROCESSES": a test left processes running. Stop them, or start them with `await using`. */
export class LeakedProcessesError extends RollcallError {
  /** The processes that are still alive. */
  readonly pids: Pid[];

  constructor(pids: Pid[]) {
    const more = pids.length > 10 ? ` and ${pids.length - 10} more` : "";
    super(
      "LEAKED_PROCESSES",
      `Still running: ${pids.slice(0, 10).join(", ")}${more}. Stop them, or start them with await using.`,
    );
    this.pids = pids;
  }
}

/** "SEED_FAILED": a test failed under one interleaving. Pass its `seed` to replay it; the `cause` is the failure. */
export class SeedFailedError extends RollcallError {
  /** Replays the interleaving. */
  readonly seed: number;

  constructor(seed: number, cause: unknown) {
    super(
      "SEED_FAILED",
      `Failed with seed ${seed}: ${describeValue(cause)}. Replay it with { seed: ${seed} }, or ROLLCALL_SEED=${seed}.`,
      { cause },
    );
    this.seed = seed;
  }
}
