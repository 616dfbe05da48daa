import { RollcallError } from "@rollcall/process";

/** "ENGINE_ACCESS_DENIED": Redis refused the password, or the user lacks a permission. Correct the one or grant the other. */
export class EngineAccessDeniedError extends RollcallError {
  constructor(host: string, reason: string) {
    super(
      "ENGINE_ACCESS_DENIED",
      `Redis at ${host} denied access: ${reason}. Check the user, its password and its permissions.`,
    );
  }
}

/** "UNSAFE_ENGINE": given to `onProblem` when a setting of Redis could give a name two owners. Change that setting. */
export class UnsafeEngineError extends RollcallError {
  constructor(host: string, danger: string) {
    super("UNSAFE_ENGINE", `Redis at ${host} ${danger}`);
  }
}
