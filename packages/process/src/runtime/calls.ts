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

/** Whether the value is the `replyTo` of a call made in this program. */
export function isPendingCall(value: unknown): value is PendingCall {
  return value instanceof Call;
}
