import { checkFunction } from "./checks.js";
import { contain } from "./report.js";
import type { Address, ExitReason, Pid } from "./types.js";

/** Why a message was not handled: nobody was there, the mailbox was full, or its process discarded it. */
export type DeadLetterCause = "noProcess" | "mailboxFull" | "unhandled";

/** Something that happened in the runtime. */
export type ProcessEvent =
  | { type: "spawn"; pid: Pid; parent: Pid | undefined }
  | { type: "exit"; pid: Pid; reason: ExitReason }
  | { type: "deadLetter"; to: Address<never>; message: unknown; cause: DeadLetterCause };

let observers: readonly { observer: (event: ProcessEvent) => void }[] = [];
let announcingDeadLetter = false;

/** Checked before an event is built, so that events cost nothing while nobody listens. */
export let observed = false;

/** Calls `observer` for each spawn, exit and dead letter, as it happens. Returns a function that cancels. */
export function observe(observer: (event: ProcessEvent) => void): () => void {
  checkFunction("the observer", observer);
  const entry = { observer };
  observers = [...observers, entry];
  observed = true;
  return () => {
    observers = observers.filter((other) => other !== entry);
    observed = observers.length > 0;
  };
}

export function announce(event: ProcessEvent): void {
  for (const { observer } of observers) contain("An observer", observer, event);
}

export function announceDeadLetter(to: Address<never>, message: unknown, cause: DeadLetterCause): void {
  // An observer that forwards dead letters to a dead process would otherwise never finish.
  if (!observed || announcingDeadLetter) return;
  announcingDeadLetter = true;
  announce({ type: "deadLetter", to, message, cause });
  announcingDeadLetter = false;
}
