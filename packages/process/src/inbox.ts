import type { Envelope } from "./envelope.js";
import type { Process } from "./process.js";
import type { PendingCall } from "./route.js";
import { SubjectRoute } from "./subject.js";
import type { Inbox } from "./types.js";

/**
 * What a queue holds. The first two are messages; the rest are signals, which are never dropped.
 * Errands and control hold functions for a behaviour to run, and control is served while it is suspended.
 */
export type QueueKind = "inbox" | "untyped" | "downs" | "exits" | "errands" | "control";

let lastRuleId = 0;

/** Selectors file inboxes and monitors under these numbers. */
export function nextRuleId(): number {
  return ++lastRuleId;
}

export class Queue<M = unknown> extends SubjectRoute<M> implements Inbox<M> {
  readonly id = nextRuleId();
  readonly owner: Process;
  readonly kind: QueueKind;
  size = 0;
  first: Envelope | undefined = undefined;
  last: Envelope | undefined = undefined;

  constructor(owner: Process, kind: QueueKind) {
    super();
    this.owner = owner;
    this.kind = kind;
  }

  get holdsMessages(): boolean {
    return this.kind === "inbox" || this.kind === "untyped";
  }

  get holdsFunctions(): boolean {
    return this.kind === "errands" || this.kind === "control";
  }

  post(message: M, call: PendingCall | undefined): void {
    this.owner.accept(this as Queue, message, call);
  }

  toString(): string {
    return this.kind === "inbox" ? `Subject(${this.owner})` : String(this.owner);
  }
}
