import { failCallIn } from "./call.js";
import { checkChoice, checkCount } from "./checks.js";
import { Envelope } from "./envelope.js";
import { MailboxFullError, UnhandledError } from "./errors.js";
import { announceDeadLetter, type DeadLetterCause } from "./events.js";
import type { Queue } from "./inbox.js";
import type { Process } from "./process.js";
import type { MailboxLimit } from "./types.js";

// In a backlog, messages share envelopes: the collector walks a long list several times slower than arrays.
const BACKLOG = 8;
const LONGEST_RUN = 1024;

/** Adds a message at the end, and returns the envelope that holds it. */
export function append(process: Process, queue: Queue, message: unknown): Envelope {
  const { newest } = process;
  process.waiting++;
  // Only for an inbox, since a selector takes all of its messages or none, and so never looks inside a run.
  if (++queue.size > BACKLOG && newest?.queue === queue && queue.kind === "inbox") {
    newest.run ??= { messages: [], taken: 0 };
    if (newest.run.messages.length < LONGEST_RUN) {
      newest.run.messages.push(message);
      return newest;
    }
  }
  const envelope = new Envelope(message, queue, ++process.arrivals, newest);
  if (newest === undefined) process.oldest = envelope;
  else newest.later = envelope;
  process.newest = envelope;
  if (queue.last === undefined) queue.first = envelope;
  else queue.last.next = envelope;
  queue.last = envelope;
  return envelope;
}

/** Takes the envelope's message out of the mailbox. The next of its run, if there is one, moves up. */
export function take(process: Process, envelope: Envelope): unknown {
  const { message, run } = envelope;
  envelope.queue.size--;
  process.waiting--;
  if (run === undefined || run.taken === run.messages.length) {
    remove(process, envelope);
  } else {
    envelope.message = run.messages[run.taken];
    run.messages[run.taken++] = undefined;
  }
  return message;
}

function remove(process: Process, envelope: Envelope): void {
  const { queue, earlier, later, previous, next } = envelope;
  if (earlier === undefined) process.oldest = later;
  else earlier.later = later;
  if (later === undefined) process.newest = earlier;
  else later.earlier = earlier;
  if (previous === undefined) queue.first = next;
  else previous.next = next;
  if (next === undefined) queue.last = previous;
  else next.previous = previous;
  // A removed envelope in the old generation would otherwise keep its whole chain alive until a full collection.
  envelope.earlier = envelope.later = envelope.previous = envelope.next = undefined;
}

/** Whether it is still in the mailbox. */
export function isWaiting(envelope: Envelope): boolean {
  return envelope.previous !== undefined || envelope.queue.first === envelope;
}

/** Turns a message that its process will never handle into a dead letter, and fails its call. */
export function discard(queue: Queue, message: unknown, cause: DeadLetterCause): void {
  const { owner } = queue;
  if (cause !== "noProcess") {
    failCallIn(message, owner, () =>
      cause === "unhandled"
        ? new UnhandledError(String(queue))
        : new MailboxFullError(owner, owner.limit?.limit ?? 0),
    );
  }
  announceDeadLetter(queue.kind === "inbox" ? queue : owner, message, cause);
}

/** Empties the mailbox. A live behaviour keeps its errands. Returns how many went. */
export function flush(process: Process, cause: DeadLetterCause): number {
  const flushed: { queue: Queue; message: unknown }[] = [];
  for (let envelope = process.oldest; envelope !== undefined; ) {
    const { queue, later } = envelope;
    if (!(process.alive && queue.holdsFunctions)) {
      while (isWaiting(envelope)) flushed.push({ queue, message: take(process, envelope) });
    }
    envelope = later;
  }
  for (const { queue, message } of flushed) if (queue.holdsMessages) discard(queue, message, cause);
  return flushed.length;
}

/** The messages that count against the limit. */
export function messageCount(process: Process): number {
  const { waiting, queues } = process;
  if (queues === undefined) return waiting;
  const { downs, exits, errands, control } = queues;
  return waiting - (downs?.size ?? 0) - (exits?.size ?? 0) - (errands?.size ?? 0) - (control?.size ?? 0);
}

export function checkLimit(mailbox: MailboxLimit): Required<MailboxLimit> {
  return {
    limit: checkCount("mailbox.limit", mailbox?.limit, 1),
    overflow: checkChoice("mailbox.overflow", mailbox.overflow ?? "dropNewest", [
      "dropNewest",
      "dropOldest",
      "exit",
    ]),
  };
}
