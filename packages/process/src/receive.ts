import type { Envelope } from "./envelope.js";
import { InvalidArgumentError } from "./errors.js";
import { Queue } from "./inbox.js";
import { isWaiting, take } from "./mailbox.js";
import type { Process } from "./process.js";
import { schedule } from "./run-queue.js";
import { type Mapping, Selection } from "./selector.js";
import type { WaitOptions } from "./types.js";
import { Wait } from "./wait.js";

/** One pending `receive`. It is served from the run queue, even if its message is already there. */
export class Receive extends Wait<unknown> {
  nextReceive: Receive | undefined = undefined;
  private readonly process: Process;
  private readonly from: Queue | Selection;
  /** The arrival number up to which the selector has found nothing, so that no message is tried twice. */
  private searched = 0;
  private overdue = false;

  constructor(process: Process, from: unknown, options: WaitOptions | undefined) {
    super();
    this.process = process;
    this.from = from as Queue | Selection;
    try {
      if (!(from instanceof Queue || from instanceof Selection)) {
        throw new InvalidArgumentError("what is received from", "an inbox or a selector", from);
      }
      if ((from.owner ?? process) !== process) {
        throw new InvalidArgumentError("the owner of what is received from", `${process} itself`, from.owner);
      }
      this.bound(options, Infinity, false);
    } catch (error) {
      this.fail(error);
      return;
    }
    this.attach(process);
    let last = process.receives;
    while (last?.nextReceive !== undefined) last = last.nextReceive;
    if (last === undefined) process.receives = this;
    else last.nextReceive = this;
    if (process.oldest !== undefined) schedule(process);
  }

  /** Takes a message if there is one for it. */
  serve(): void {
    const { process, from } = this;
    try {
      const envelope = from instanceof Queue ? from.first : this.search(from);
      if (envelope === undefined) {
        if (this.overdue) super.expire();
      } else if (process.passGates() && isWaiting(envelope)) {
        const message = take(process, envelope);
        this.resolve(
          from instanceof Queue ? message : (from.mappingFor(envelope) as Mapping)(message as never),
        );
      }
    } catch (error) {
      this.fail(error);
    }
  }

  private search(selection: Selection): Envelope | undefined {
    const { process, searched } = this;
    this.searched = process.arrivals;
    if (searched === 0) return selection.find(process);
    let start: Envelope | undefined;
    for (let at = process.newest; at !== undefined && at.arrival > searched; at = at.earlier) start = at;
    return selection.findFrom(start);
  }

  override expire(): void {
    // A message that came in time wins, even if the process has not had its turn yet.
    this.overdue = true;
    if (!this.process.queued) super.expire();
  }

  protected describe(): string {
    return `a message to ${this.process}`;
  }

  protected release(): void {
    const { process } = this;
    if (process.receives === this) {
      process.receives = this.nextReceive;
      return;
    }
    let before = process.receives;
    while (before !== undefined && before.nextReceive !== this) before = before.nextReceive;
    if (before !== undefined) before.nextReceive = this.nextReceive;
  }
}
