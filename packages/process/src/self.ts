import { Call } from "./call.js";
import { checkFunction, checkReason } from "./checks.js";
import { customInspect } from "./describe.js";
import { ExitedError, InvalidArgumentError } from "./errors.js";
import { announce, observed } from "./events.js";
import { crash, exit, exitItself, noproc, normal } from "./exit.js";
import { Queue } from "./inbox.js";
import { enrol } from "./live.js";
import { checkLimit, flush } from "./mailbox.js";
import { MonitorTie } from "./monitor.js";
import { link, Process, processOf, unlink } from "./process.js";
import { Receive } from "./receive.js";
import { schedule } from "./run-queue.js";
import { checkMonitor } from "./selector.js";
import { containedController } from "./signal.js";
import type {
  Address,
  ExitReason,
  Inbox,
  Monitor,
  Pid,
  Result,
  Selector,
  Self,
  SpawnOptions,
  WaitOptions,
} from "./types.js";
import { attempt, never, Sleep } from "./wait.js";

let lastId = 0;

function checkLabel(label: string | undefined): string | undefined {
  if (label === undefined || typeof label === "string") return label;
  throw new InvalidArgumentError("label", "a string", label);
}

/** Refuses a wrong label or mailbox limit. */
export function checkSpawnOptions({ label, mailbox }: SpawnOptions): void {
  checkLabel(label);
  if (mailbox !== undefined) checkLimit(mailbox);
}

/** Gives a process the label and the mailbox limit, where the options have them. */
export function configure(pid: Pid, { label, mailbox }: SpawnOptions): void {
  const process = processOf(pid);
  if (label !== undefined) process.labelSource = checkLabel(label);
  if (mailbox !== undefined) process.limit = checkLimit(mailbox);
}

/** Makes a process that has nothing to run yet, linked to its parent. A dead parent's child is born dead. */
export function createProcess(parent: Process | undefined, options: SpawnOptions | undefined): Process {
  const process = new Process(++lastId, undefined);
  if (options !== undefined) configure(process, options);
  if (parent !== undefined && !link(parent, process)) {
    process.reason = noproc;
    return process;
  }
  process.parent = parent;
  enrol(process);
  if (observed) announce({ type: "spawn", pid: process, parent });
  return process;
}

export function spawnProcess(
  parent: Process | undefined,
  body: (self: Self) => unknown,
  options: SpawnOptions | undefined,
): Process {
  checkFunction("the process's body", body);
  const process = createProcess(parent, options);
  startBody(new ProcessSelf(process), body);
  return process;
}

/** Has a process that `createDriven` made run a body instead, as if it had been spawned with it. */
export function startBody(self: Self, body: (self: Self) => unknown): void {
  const process = processOf(self.pid);
  if (!process.alive) return;
  process.body = () => runBody(process, self, body);
  schedule(process);
}

function runBody(process: Process, self: Self, body: (self: Self) => unknown): void {
  try {
    const outcome = body(self);
    if (isThenable(outcome)) {
      // Bound functions need no closure context, and every idle process holds these two.
      outcome.then(finish.bind(process), failWith.bind(process));
    } else {
      finish.call(process);
    }
  } catch (error) {
    crash(process, error);
  }
}

/** A body that has handed its process to a behaviour does not end it by returning. */
function finish(this: Process): void {
  if (this.driver === undefined) exit(this, normal);
}

function failWith(this: Process, error: unknown): void {
  crash(this, error);
}

/** Whether `await` would wait for the value. */
export function isThenable<T>(value: T | PromiseLike<T>): value is PromiseLike<T> {
  return (
    typeof value === "object" && value !== null && typeof (value as { then?: unknown }).then === "function"
  );
}

export class ProcessSelf implements Self {
  readonly pid: Process;

  constructor(process: Process) {
    this.pid = process;
  }

  get signal(): AbortSignal {
    const { pid } = this;
    if (pid.controller === undefined) {
      pid.controller = containedController(pid);
      if (pid.reason !== undefined) pid.controller.abort(new ExitedError(pid, pid.reason));
    }
    return pid.controller.signal;
  }

  get label(): string | undefined {
    return this.pid.label;
  }

  set label(label: string | undefined) {
    this.pid.labelSource = checkLabel(label);
  }

  inbox<M>(): Inbox<M> {
    return new Queue<M>(this.pid, "inbox");
  }

  receive<M>(from: Inbox<M> | Selector<M>, options?: WaitOptions): Promise<M> {
    return this.pid.alive ? (new Receive(this.pid, from, options).promise as Promise<M>) : never();
  }

  tryReceive<M>(from: Inbox<M> | Selector<M>, options?: WaitOptions): Promise<Result<M>> {
    return attempt(this.receive(from, options), this.pid);
  }

  flush(): number {
    return flush(this.pid, "unhandled");
  }

  sleep(ms: number): Promise<void> {
    return this.pid.alive ? new Sleep(this.pid, ms).promise : never();
  }

  call(to: Address<never>, request: unknown, options?: WaitOptions): Promise<never> {
    return this.pid.alive ? (new Call(to).begin(this.pid, request, options) as Promise<never>) : never();
  }

  tryCall(to: Address<never>, request: unknown, options?: WaitOptions): Promise<Result<never>> {
    return attempt(this.call(to, request, options), this.pid);
  }

  spawn(body: (self: Self) => unknown, options?: SpawnOptions): Pid {
    return spawnProcess(this.pid, body, options);
  }

  link(pid: Pid): boolean {
    const other = processOf(pid);
    if (!link(this.pid, other)) return false;
    other.linkedBy(this.pid);
    return true;
  }

  unlink(pid: Pid): void {
    const other = processOf(pid);
    unlink(this.pid, other);
    if (this.pid.alive) other.unlinkedBy(this.pid);
  }

  trapExits(on: boolean): void {
    if (typeof on !== "boolean") throw new InvalidArgumentError("trapExits' argument", "true or false", on);
    this.pid.trapping = on;
  }

  monitor(pid: Pid): Monitor {
    return new MonitorTie(this.pid, processOf(pid));
  }

  demonitor(monitor: Monitor): void {
    const tie = checkMonitor(monitor);
    if (tie.owner === this.pid) tie.cancel();
  }

  sendExit(to: Pid, reason: ExitReason): void {
    const other = processOf(to);
    checkReason(reason);
    if (this.pid.alive) other.signalExit(this.pid, reason);
  }

  exit(reason: ExitReason = normal): void {
    exitItself(this.pid, checkReason(reason));
  }

  [customInspect](): string {
    return `Self(${this.pid})`;
  }
}
