import { Call } from "../call.js";
import type { PendingCall } from "../route.js";
import type { Address, WaitOptions } from "../types.js";

/**
 * Makes a call without sending anything, for a request that is built elsewhere, such as one from another node.
 * Put `call` in the message as its `replyTo`, and `post` both. `to` names the target in errors.
 */
export function openCall(
  to: Address<never>,
  options?: WaitOptions,
): { call: PendingCall; reply: Promise<unknown> } {
  const call = new Call(to).open(options);
  return { call, reply: call.promise };
}

type Relay = (ok: boolean, outcome: unknown) => void;

class RelayedCall extends Call {
  private readonly relay: Relay;

  constructor(to: Address<never>, relay: Relay) {
    super(to);
    this.relay = relay;
  }

  override send(reply: unknown): void {
    this.conclude(true, reply);
  }

  override fail(error: unknown): void {
    this.conclude(false, error);
  }

  private conclude(ok: boolean, outcome: unknown): void {
    if (this.settled) return;
    this.resolve(undefined);
    this.relay(ok, outcome);
  }
}

/**
 * Makes a call with no timeout for a caller on another node. Its outcome goes to `relay` at once, and so ahead of
 * whatever the callee does next. `relay` may throw for a reply, at its sender, but never for a failure.
 */
export function relayCall(to: Address<never>, relay: (ok: boolean, outcome: unknown) => void): PendingCall {
  return new RelayedCall(to, relay);
}

/** Whether the value is the `replyTo` of a call made in this program. */
export function isPendingCall(value: unknown): value is PendingCall {
  return value instanceof Call;
}
