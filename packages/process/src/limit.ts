import type { Envelope } from "./envelope.js";
import { MailboxFullError } from "./errors.js";
import { crash } from "./exit.js";
import type { Queue } from "./inbox.js";
import { discard, take } from "./mailbox.js";
import type { MailboxLimit } from "./types.js";

/** Applies the policy of a full mailbox to one more message. */
export function overflow(queue: Queue, message: unknown, { limit, overflow }: Required<MailboxLimit>): void {
  const process = queue.owner;
  if (overflow === "dropOldest") {
    let oldest = process.oldest as Envelope;
    while (!oldest.queue.holdsMessages) oldest = oldest.later as Envelope;
    const dropped = take(process, oldest);
    process.enqueue(queue, message);
    discard(oldest.queue, dropped, "mailboxFull");
    return;
  }
  discard(queue, message, "mailboxFull");
  if (overflow === "exit") crash(process, new MailboxFullError(process, limit));
}
