import { describeReason, describeValue } from "./describe.js";
import type { ExitReason, Pid, Subject } from "./types.js";

// @rollcall/keys depends on nothing, so its error joins the family by carrying this brand.
const brand = Symbol.for("rollcall.error");

/** The base of every error that rollcall throws; a subclass and a stable code for each condition. */
export class RollcallError extends Error {
  /** Tells the condition apart. Unlike the message, it never changes. */
  readonly code: string;

  constructor(code: string, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
    Object.defineProperty(this, "name", { value: new.target.name, configurable: true, writable: true });
  }
}

Object.defineProperty(RollcallError.prototype, brand, { value: true });
Object.defineProperty(RollcallError, Symbol.hasInstance, {
  value(this: unknown, value: unknown): boolean {
    if (this !== RollcallError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return typeof value === "object" && value !== null && brand in value;
  },
});

/** "INVALID_ARGUMENT": an argument or option has the wrong form. The message gives the form expected. */
export class InvalidArgumentError extends RollcallError {
  constructor(what: string, expected: string, received: unknown) {
    super("INVALID_ARGUMENT", `Expected ${what} to be ${expected}, but got ${describeValue(received)}.`);
  }
}

/** "TIMEOUT": a wait ran out of time. Raise the timeout, or find out why the other side is slow. */
export class TimeoutError extends RollcallError {
  constructor(waitingFor: string, timeout: number) {
    super(
      "TIMEOUT",
      `Timed out after ${timeout} ms waiting for ${waitingFor}. Raise the timeout, or find out what holds it up.`,
    );
  }
}

/** "ABORTED": the wait's `signal` aborted. The signal's reason is the `cause`. */
export class AbortedError extends RollcallError {
  constructor(waitingFor: string, cause: unknown) {
    super("ABORTED", `Stopped waiting for ${waitingFor}: the signal aborted.`, { cause });
  }
}

/** "NO_PROCESS": the process is dead or the name has no owner, so nothing was delivered. Start it first. */
export class NoProcessError extends RollcallError {
  constructor(target: string, options?: { cause?: unknown }) {
    super("NO_PROCESS", `No live process is behind ${target}. Start it first, or look it up again.`, options);
  }
}

function causeOf(reason: ExitReason): { cause: unknown } {
  return { cause: reason.kind === "abnormal" ? reason.cause : reason };
}

/** "CALLEE_DOWN": the process exited, or its node was lost, before it answered. Retry only what is safe to do twice. */
export class CalleeDownError extends RollcallError {
  /** The process that was called. */
  readonly pid: Pid;
  /** Why it went. */
  readonly reason: ExitReason;

  constructor(pid: Pid, reason: ExitReason) {
    super(
      "CALLEE_DOWN",
      `${pid} went down before it answered: ${describeReason(reason)}. It may have acted on the request, so retry only what is safe to do twice.`,
      causeOf(reason),
    );
    this.pid = pid;
    this.reason = reason;
  }
}

/** "CALLED_SELF": a process called itself, which it could never answer. Send instead. */
export class CalledSelfError extends RollcallError {
  constructor(target: string) {
    super(
      "CALLED_SELF",
      `A process called itself through ${target}, and cannot answer while it waits. Send the message instead, or do the work in place.`,
    );
  }
}

/** "EXITED": the process that was waiting or running has exited. Let it unwind the stack. */
export class ExitedError extends RollcallError {
  /** The process that exited. */
  readonly pid: Pid;
  /** Why it did. */
  readonly reason: ExitReason;

  constructor(pid: Pid, reason: ExitReason) {
    super("EXITED", `${pid} has exited: ${describeReason(reason)}.`, causeOf(reason));
    this.pid = pid;
    this.reason = reason;
  }
}

/** "MAILBOX_FULL": a mailbox reached its limit. Slow the senders down, or raise the limit. */
export class MailboxFullError extends RollcallError {
  constructor(pid: Pid, limit: number) {
    super(
      "MAILBOX_FULL",
      `The mailbox of ${pid} is at its limit of ${limit}. Slow its senders down, or raise the limit.`,
    );
  }
}

/** "UNHANDLED": the process discarded the request without handling it. Call an address that it listens on. */
export class UnhandledError extends RollcallError {
  constructor(target: string) {
    super(
      "UNHANDLED",
      `The request to ${target} was discarded unhandled. Call an address that it listens on.`,
    );
  }
}

/** "NAME_TAKEN": another process holds the name. Use its `owner`, or pick another name. */
export class NameTakenError extends RollcallError {
  /** Who holds the name; undefined if it has no process behind it, or was let go meanwhile. */
  readonly owner: Subject<never> | undefined;

  constructor(name: string, owner: Subject<never> | undefined) {
    const holder = owner === undefined ? "" : ` by ${owner.owner}`;
    super("NAME_TAKEN", `The name ${name} is taken${holder}. Use its owner, or pick another name.`);
    this.owner = owner;
  }
}
