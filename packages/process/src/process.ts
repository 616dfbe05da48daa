import { warnOfOtherCopies } from "./copies.js";
import { quote } from "./describe.js";
import { type Driver, drive } from "./driver.js";
import type { Envelope } from "./envelope.js";
import { InvalidArgumentError } from "./errors.js";
import { exit, killed, shutdown } from "./exit.js";
import { Queue, type QueueKind } from "./inbox.js";
import { overflow } from "./limit.js";
import { append, messageCount } from "./mailbox.js";
import type { MonitorTie } from "./monitor.js";
import type { Receive } from "./receive.js";
import { contain } from "./report.js";
import { type PendingCall, undeliverable } from "./route.js";
import { type Runnable, schedule, step } from "./run-queue.js";
import { SubjectRoute } from "./subject.js";
import type { Tie } from "./ties.js";
import { beginStopping } from "./tracking.js";
import type { Exit, ExitReason, MailboxLimit, Pid } from "./types.js";

warnOfOtherCopies();

/** The state of one process. Whatever an idle process may do without is allocated on first use. */
export class Process extends SubjectRoute<unknown> implements Pid, Runnable {
  readonly id: number;
  readonly node: string | undefined;
  /** Set at the exit. */
  reason: ExitReason | undefined = undefined;
  labelSource: string | (() => string) | undefined = undefined;
  parent: Process | undefined = undefined;
  olderLive: Process | undefined = undefined;
  newerLive: Process | undefined = undefined;

  queued = false;
  nextToRun: Runnable | undefined = undefined;
  /** Starts a hand-written process, in its first turn. */
  body: (() => void) | undefined = undefined;
  driver: Driver | undefined = undefined;
  receives: Receive | undefined = undefined;
  gates: readonly (() => void)[] | undefined = undefined;

  oldest: Envelope | undefined = undefined;
  newest: Envelope | undefined = undefined;
  waiting = 0;
  arrivals = 0;
  queues: { [kind in QueueKind]?: Queue } | undefined = undefined;
  limit: Required<MailboxLimit> | undefined = undefined;

  trapping = false;
  stopping = false;
  /** Most processes have one link, to their supervisor, and need no Set. */
  links: Process | Set<Process> | undefined = undefined;
  monitors: Set<MonitorTie> | undefined = undefined;
  ties: Tie | undefined = undefined;
  controller: AbortController | undefined = undefined;

  constructor(id: number, node: string | undefined) {
    super();
    this.id = id;
    this.node = node;
  }

  get owner(): Process {
    return this;
  }

  get alive(): boolean {
    return this.reason === undefined;
  }

  get label(): string | undefined {
    return typeof this.labelSource === "function" ? this.labelSource() : this.labelSource;
  }

  toString(): string {
    const { node, label } = this;
    return `Pid(${this.id}${node === undefined ? "" : ` on ${quote(node)}`}${label === undefined ? "" : ` ${quote(label)}`})`;
  }

  queue(kind: Exclude<QueueKind, "inbox">): Queue {
    this.queues ??= {};
    this.queues[kind] ??= new Queue(this, kind);
    return this.queues[kind];
  }

  post(message: unknown, call: PendingCall | undefined): void {
    if (this.alive) this.accept(this.queue("untyped"), message, call);
    else undeliverable(this, message, call);
  }

  accept(queue: Queue, message: unknown, call: PendingCall | undefined): void {
    if (this.reason !== undefined) undeliverable(queue, message, call);
    else if (call !== undefined && !call.bind(this)) return;
    else if (this.limit === undefined || messageCount(this) < this.limit.limit) this.enqueue(queue, message);
    else overflow(queue, message, this.limit);
  }

  enqueue(queue: Queue, message: unknown): Envelope {
    const envelope = append(this, queue, message);
    if (this.receives !== undefined || (this.driver !== undefined && this.driver.mode !== "busy"))
      schedule(this);
    return envelope;
  }

  turn(steps: number): void {
    const { body } = this;
    if (body !== undefined) {
      this.body = undefined;
      body();
    }
    // A settled receive keeps its `nextReceive`, so the walk survives its removal.
    for (let receive = this.receives; receive !== undefined; receive = receive.nextReceive) {
      if (!receive.settled) receive.serve();
    }
    if (this.driver !== undefined) drive(this, this.driver, steps);
    else step();
  }

  /** Runs what must come before each message. False if that ended the process. */
  passGates(): boolean {
    if (this.gates === undefined) return true;
    for (const gate of this.gates) contain("A gate", gate, undefined, this);
    return this.alive;
  }

  addLink(other: Process): void {
    const { links } = this;
    if (links === undefined) this.links = other;
    else if (links instanceof Set) links.add(other);
    else if (links !== other) this.links = new Set([links, other]);
  }

  removeLink(other: Process): void {
    const { links } = this;
    if (links === other || (links instanceof Set && links.delete(other) && links.size === 0))
      this.links = undefined;
  }

  // A stand-in overrides the rest, to pass them on to its node.

  /** Someone now depends on hearing of this process's exit. */
  watched(): void {}

  linkedBy(_other: Process): void {}

  unlinkedBy(_other: Process): void {}

  signalExit(from: Process, reason: ExitReason): void {
    if (!this.alive) return;
    if (this.trapping) this.enqueue(this.queue("exits"), { pid: from, reason } satisfies Exit);
    else if (reason.kind !== "normal" || from === this) exit(this, reason);
  }

  kill(): void {
    exit(this, killed);
  }

  requestStop(reason: ExitReason, from: Process | undefined): void {
    if (!this.alive) return;
    if (this.driver !== undefined) {
      this.enqueue(this.queue("control"), () => this.driver?.stop(reason));
      beginStopping(this);
    } else if (this.trapping)
      this.signalExit(from ?? this.parent ?? this, reason.kind === "normal" ? shutdown : reason);
    else exit(this, reason);
  }
}

/** Whether the value is a process. */
export function isPid(value: unknown): value is Pid {
  return value instanceof Process;
}

export function processOf(pid: Pid): Process {
  if (pid instanceof Process) return pid;
  throw new InvalidArgumentError("the process", "a Pid (a subject's is its `owner`)", pid);
}

export function link(a: Process, b: Process): boolean {
  if (!a.alive || !b.alive) return false;
  if (a !== b) {
    a.addLink(b);
    b.addLink(a);
  }
  return true;
}

export function unlink(a: Process, b: Process): void {
  a.removeLink(b);
  b.removeLink(a);
}
