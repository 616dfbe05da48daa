import type { MaybePromise, ReplyTo } from "@rollcall/process";
import { isPendingCall, report } from "@rollcall/process/runtime";

/** Fails the call. A `replyTo` that is not a call's cannot take a failure, so that is reported. */
export function refuse(replyTo: ReplyTo<never>, error: unknown): void {
  if (isPendingCall(replyTo)) replyTo.fail(error);
  else report("A request was refused.", error);
}

/** Replies with what `produce` gives, or fails the call with what it throws. It never rejects. */
export async function answer<R>(replyTo: ReplyTo<R>, produce: () => MaybePromise<R>): Promise<void> {
  try {
    replyTo.send(await produce());
  } catch (error) {
    refuse(replyTo, error);
  }
}
