import { checkDuration } from "./checks.js";
import { Deadline, type Expiring } from "./clock.js";
import { processOf } from "./process.js";
import { checkAddress } from "./route.js";
import { isSubject } from "./subject.js";
import { OWN, Tie } from "./ties.js";
import type { Address, Timer } from "./types.js";

class MessageTimer<M> extends Tie implements Timer, Expiring {
  private readonly to: Address<M>;
  private message: M | undefined;
  private readonly deadline: Deadline;

  constructor(to: Address<M>, ms: number, message: M) {
    super();
    this.to = to;
    this.message = message;
    this.deadline = new Deadline(ms, this, ms !== Infinity);
  }

  get tier(): number {
    return OWN;
  }

  expire(): void {
    const message = this.message as M;
    this.cancel();
    this.to.send(message);
  }

  hostExited(): void {
    this.cancel();
  }

  cancel(): number | undefined {
    this.detach();
    this.message = undefined;
    return this.deadline.cancel();
  }
}

/**
 * Sends the message after that many milliseconds, and keeps Node running until then. A name is looked up
 * when the timer fires; a timer for a subject is cancelled when its owner exits.
 */
export function sendAfter<M>(to: Address<M>, ms: number, message: M): Timer {
  checkAddress("the timer's address", to);
  const timer = new MessageTimer(to, checkDuration("the timer's delay", ms), message);
  if (isSubject(to)) {
    const owner = processOf(to.owner);
    if (owner.alive) timer.attach(owner);
    else timer.cancel();
  }
  return timer;
}
