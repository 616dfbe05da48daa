import { customInspect } from "./describe.js";
import { CalledSelfError, CalleeDownError, InvalidArgumentError } from "./errors.js";
import type { Process } from "./process.js";
import { checkAddress, type PendingCall } from "./route.js";
import { Tie, WATCHER } from "./ties.js";
import type { Address, ExitReason, Pid, Reply, ReplyTo, Request, Result, WaitOptions } from "./types.js";
import { attempt, Wait } from "./wait.js";

const DEFAULT_TIMEOUT = 5000;

class CalleeTie extends Tie {
  private readonly call: Call;

  constructor(call: Call) {
    super();
    this.call = call;
  }

  get tier(): number {
    return WATCHER;
  }

  hostExited(callee: Process, reason: ExitReason): void {
    this.call.fail(new CalleeDownError(callee, reason));
  }
}

export class Call extends Wait<unknown> implements PendingCall {
  private readonly to: Address<never>;
  private readonly calleeTie = new CalleeTie(this);
  private listeners: (() => void)[] | undefined = undefined;

  constructor(to: Address<never>) {
    super();
    this.to = to;
  }

  /** Sends the request. Whatever goes wrong rejects the promise. */
  begin(caller: Process | undefined, request: unknown, options: WaitOptions | undefined): Promise<unknown> {
    try {
      const route = checkAddress("the address to call", this.to);
      if (typeof request !== "object" || request === null || Array.isArray(request) || "replyTo" in request) {
        throw new InvalidArgumentError(
          "the request",
          "an object without a replyTo, which call adds",
          request,
        );
      }
      this.bound(options, DEFAULT_TIMEOUT, true);
      if (caller !== undefined) this.attach(caller);
      // With the spread last, V8 builds this several times faster.
      route.post({ replyTo: this, ...request } as never, this);
    } catch (error) {
      this.fail(error);
    }
    return this.promise;
  }

  /** Applies the options of a call whose message is built elsewhere. */
  open(options: WaitOptions | undefined): this {
    this.bound(options, DEFAULT_TIMEOUT, true);
    return this;
  }

  bind(callee: Pid | undefined): boolean {
    if (this.settled) return true;
    this.calleeTie.detach();
    if (callee === undefined) return true;
    if (callee === this.host) {
      this.fail(new CalledSelfError(String(this.to)));
      return false;
    }
    const { reason } = callee as Process;
    if (reason === undefined) this.calleeTie.attach(callee as Process);
    else this.calleeTie.hostExited(callee as Process, reason);
    return true;
  }

  /** Whether that process was handed the request by the caller, and not by someone who forwarded it. */
  isBoundTo(process: Process): boolean {
    return this.calleeTie.host === process;
  }

  send(reply: unknown): void {
    this.resolve(reply);
  }

  whenSettled(listener: () => void): void {
    if (this.settled) listener();
    else if (this.listeners === undefined) this.listeners = [listener];
    else this.listeners.push(listener);
  }

  protected describe(): string {
    return `a reply from ${this.to}`;
  }

  protected release(): void {
    this.calleeTie.detach();
    if (this.listeners === undefined) return;
    for (const listener of this.listeners) listener();
    this.listeners = undefined;
  }

  toJSON(): string {
    return `ReplyTo(${this.to})`;
  }

  [customInspect](): string {
    return this.toJSON();
  }
}

/** Sends the request with a `replyTo` added, and waits 5 s by default. Works outside any process. */
export function call<M, const Q extends Request<M>>(
  to: Address<M>,
  request: Q,
  options?: WaitOptions,
): Promise<Reply<M, Q>> {
  return new Call(to).begin(undefined, request, options) as Promise<Reply<M, Q>>;
}

/** `call`, returning the failure instead of throwing it. A wrong argument still throws. */
export function tryCall<M, const Q extends Request<M>>(
  to: Address<M>,
  request: Q,
  options?: WaitOptions,
): Promise<Result<Reply<M, Q>>> {
  return attempt(call(to, request, options));
}

/** Whether a reply is still wanted: false once the caller has given up or been answered. */
export function isAwaited(replyTo: ReplyTo<never>): boolean {
  return (replyTo as { settled?: unknown }).settled !== true;
}

/** Fails the call that a discarded message is the request of, if it is one. */
export function failCallIn(message: unknown, callee: Process, failure: () => Error): void {
  if (typeof message !== "object" || message === null) return;
  // A descriptor, so that no getter of the user's runs.
  const replyTo: unknown = Object.getOwnPropertyDescriptor(message, "replyTo")?.value;
  if (replyTo instanceof Call && replyTo.isBoundTo(callee)) replyTo.fail(failure());
}
