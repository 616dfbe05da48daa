import { type Pid, RollcallError } from "@rollcall/process";
import { describeValue } from "@rollcall/process/runtime";

function gist(cause: unknown): string {
  return cause instanceof Error ? String(cause.message).replace(/\p{Cc}+/gu, " ") : describeValue(cause);
}

/** "INIT_FAILED": init threw, or the process was ended before init was over. The `cause` says why. */
export class InitFailedError extends RollcallError {
  constructor(what: string, cause: unknown) {
    super("INIT_FAILED", `Cannot start ${what}: ${gist(cause)}`, { cause });
  }
}

/** "INIT_TIMEOUT": init took too long. Raise `initTimeout`, or move slow work to `context.continueWith`. */
export class InitTimeoutError extends RollcallError {
  constructor(what: string, timeout: number) {
    super(
      "INIT_TIMEOUT",
      `Cannot start ${what}: init did not end within ${timeout} ms. Raise initTimeout, or move slow work to context.continueWith.`,
    );
  }
}

/** "RESTART_LIMIT": a supervisor's children failed too often, and it gave up. Fix the child, or raise `intensity`. */
export class RestartLimitError extends RollcallError {
  constructor(id: string, restarts: number, period: number, cause: unknown) {
    super(
      "RESTART_LIMIT",
      `Restarting the child ${describeValue(id)} would make more than ${restarts} restarts within ${period} ms. Fix the child, or raise the intensity.`,
      { cause },
    );
  }
}

/** "LIMIT_REACHED": as many processes run as are allowed. Wait for one to stop, or raise the limit. */
export class LimitReachedError extends RollcallError {
  /** The limit that was reached. */
  readonly limit: number;

  constructor(what: string, limit: number) {
    super(
      "LIMIT_REACHED",
      `Cannot start ${what}: the limit of ${limit} is reached. Wait for one to stop, or raise the limit.`,
    );
    this.limit = limit;
  }
}

/** "DUPLICATE_ID": a supervisor or event manager has a child or handler with that id. Remove it, or pick another id. */
export class DuplicateIdError extends RollcallError {
  constructor(what: "child" | "handler", id: string) {
    super(
      "DUPLICATE_ID",
      `There is a ${what} with the id ${describeValue(id)} already. Remove it, or pick another id.`,
    );
  }
}

/** "UNKNOWN_ID": a supervisor or event manager has no child or handler with that id. Add it first. */
export class UnknownIdError extends RollcallError {
  constructor(what: "child" | "handler", id: string) {
    super("UNKNOWN_ID", `There is no ${what} with the id ${describeValue(id)}. Add it first.`);
  }
}

/** "HANDLER_FAILED": an event handler threw while it was being called, and was removed. The `cause` is what it threw. */
export class HandlerFailedError extends RollcallError {
  constructor(id: string, cause: unknown) {
    super("HANDLER_FAILED", `The event handler ${describeValue(id)} threw, and was removed: ${gist(cause)}`, {
      cause,
    });
  }
}

/** "NOT_A_BEHAVIOUR": the process is hand-written or on another node. Use `inspect`, or debug it on its own node. */
export class NotABehaviourError extends RollcallError {
  constructor(pid: Pid) {
    super(
      "NOT_A_BEHAVIOUR",
      `${pid} is not an actor, state machine, event manager or supervisor of this node. Use inspect(), or debug it on its own node.`,
    );
  }
}
