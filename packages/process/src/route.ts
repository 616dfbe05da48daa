import { customInspect } from "./describe.js";
import { InvalidArgumentError, NoProcessError } from "./errors.js";
import { announceDeadLetter } from "./events.js";
import type { Address, address, Pid } from "./types.js";

/** A call on its way. It is also the `replyTo` of its message. */
export interface PendingCall {
  /** True once it has been answered, has failed, or its caller has given up. */
  readonly settled: boolean;
  /**
   * Says which process is being handed the request, replacing any earlier one: that process's exit fails the call.
   * False if the request must not be delivered, because the caller is that process.
   */
  bind(callee: Pid | undefined): boolean;
  /** Answers it. */
  send(reply: unknown): void;
  /** Rejects it. */
  fail(error: unknown): void;
  /** Runs `listener` once it has settled, at once if it has. The listener must not throw. */
  whenSettled(listener: () => void): void;
}

/** The base of every address. Sends and calls both go through `post`, so they share one order. */
export abstract class Route<in M> implements Address<M> {
  declare readonly [address]: unknown;

  /** Delivers the message, or gives it up with `undeliverable`. `call` is set if the message is a call's request. */
  abstract post(message: M, call: PendingCall | undefined): void;

  /** The readable form, for errors and `console.log`. */
  abstract toString(): string;

  /** Posts a message that is not a call. */
  send(message: M): void {
    this.post(message, undefined);
  }

  /** The readable form, so that logging a message as JSON does not walk into the runtime. */
  toJSON(): string {
    return this.toString();
  }
}

Object.defineProperty(Route.prototype, customInspect, {
  value(this: Route<never>): string {
    return this.toString();
  },
});

/** Hands a message, and the call that it may be the request of, to an address. */
export function post<M>(to: Address<M>, message: M, call: PendingCall | undefined): void {
  (to as Route<M>).post(message, call);
}

/** Gives up on a message that has nobody to go to: a dead letter, whose call fails with `error` or "NO_PROCESS". */
export function undeliverable(
  to: Address<never>,
  message: unknown,
  call: PendingCall | undefined,
  error?: unknown,
): void {
  if (call !== undefined && !call.settled) call.fail(error ?? new NoProcessError(String(to)));
  announceDeadLetter(to, message, "noProcess");
}

/** Refuses anything but a subject or a name. */
export function checkAddress<M>(what: string, value: Address<M>): Route<M> {
  if (value instanceof Route) return value;
  throw new InvalidArgumentError(what, "a subject or a name", value);
}
