import { type ExitReason, type Inbox, isAlive, type Selector, type Self } from "@rollcall/process";
import {
  attachDriver,
  contain,
  crash,
  type Driver,
  exit,
  isThenable,
  markStopping,
  report,
  wake,
} from "@rollcall/process/runtime";
import { InitFailedError } from "./errors.js";
import type { Startup } from "./startup.js";
import { Timers } from "./timers.js";
import type { TraceEvent } from "./types.js";

/** What a callback of a behaviour returns: a promise if it is still at work. */
export type Work = PromiseLike<unknown> | undefined;

/** Passes on a callback's result, now or when it is there. */
export function whenReady<T>(result: T | PromiseLike<T>, use: (value: T) => Work): Work {
  return isThenable(result) ? result.then(use) : use(result);
}

/**
 * The loop that all behaviours share: a start, then one callback at a time, then terminate. The run queue calls
 * it directly; `mode` is "busy" from the start of a callback to its end, which is what keeps them apart.
 */
export abstract class Behaviour<M> implements Driver {
  mode: Driver["mode"] = "busy";
  readonly self: Self;
  readonly inbox: Inbox<M>;
  selector: Selector<M> | undefined = undefined;
  tracers: readonly ((event: TraceEvent) => void)[] | undefined = undefined;
  private startup: Startup<M> | undefined = undefined;
  private stopReason: ExitReason | undefined = undefined;
  private suspended = false;
  /** Messages that come before the mailbox, the next one last. */
  private ahead: M[] | undefined = undefined;
  private ownTimers: Timers | undefined = undefined;

  constructor(self: Self, inbox: Inbox<M>) {
    this.self = self;
    this.inbox = inbox;
  }

  protected abstract init(): Work;
  protected abstract react(message: M): Work;
  protected abstract terminate(reason: ExitReason): unknown;
  /** What `getState` and `trace` show. */
  abstract snapshot(): unknown;

  get timers(): Timers {
    this.ownTimers ??= new Timers(this.self.pid);
    return this.ownTimers;
  }

  /** False if the process is dead, or a behaviour already. */
  begin(startup: Startup<M>): boolean {
    this.startup = startup;
    if (!attachDriver(this.self.pid, this)) return false;
    startup.takeName(this.inbox, () => {
      this.mode = "working";
      wake(this.self.pid);
    });
    return true;
  }

  handle(message: unknown): void {
    this.mode = "busy";
    this.finish(this.tracers === undefined ? this.react(message as M) : this.reactTraced(message as M));
  }

  private reactTraced(message: M): Work {
    this.trace({ type: "received", message });
    return whenReady(this.react(message), (): undefined => {
      this.trace({ type: "handled", message, state: this.snapshot() });
    });
  }

  private trace(event: TraceEvent): void {
    for (const tracer of this.tracers ?? []) contain("A tracer", tracer, event, this.self.pid);
  }

  /** Runs a callback that no message asked for. Only an errand may call it. */
  perform(callback: () => Work): void {
    this.mode = "busy";
    this.finish(callback());
  }

  work(): void {
    const { startup, ahead } = this;
    if (startup !== undefined) {
      this.mode = "busy";
      const work = this.init();
      if (work !== undefined && isAlive(this.self.pid)) startup.startClock();
      this.finish(whenReady(work, () => this.started(startup)));
    } else if (this.stopReason !== undefined || ahead === undefined) {
      this.next();
    } else {
      const message = ahead.pop();
      if (ahead.length === 0) this.ahead = undefined;
      this.handle(message);
    }
  }

  private started(startup: Startup<M>): undefined {
    if (!isAlive(this.self.pid)) return;
    this.startup = undefined;
    startup.succeed();
  }

  private finish(work: Work): void {
    if (work === undefined) {
      this.next();
      return;
    }
    work.then(
      () => {
        if (!isAlive(this.self.pid)) return;
        this.next();
        wake(this.self.pid);
      },
      (error) => this.fail(error),
    );
  }

  private next(): void {
    if (this.stopReason !== undefined) this.end(this.stopReason);
    else if (this.suspended) this.mode = "suspended";
    else this.mode = this.ahead === undefined ? "ready" : "working";
  }

  /** Has `next` run in a turn of the process's own, for a change that was made between callbacks. */
  private reconsider(): void {
    if (this.mode === "busy") return;
    this.mode = "working";
    wake(this.self.pid);
  }

  stopSoon(reason: ExitReason): void {
    this.stopReason ??= reason;
    markStopping(this.self.pid);
    this.reconsider();
  }

  /** Queues a message ahead of the mailbox, behind the others that are. */
  continueWith(message: M): void {
    if (this.ahead === undefined) this.ahead = [message];
    else this.ahead.unshift(message);
    if (!this.suspended) this.reconsider();
  }

  /** Queues messages ahead of everything. Only a callback may call it. */
  protected putBack(messages: readonly M[]): void {
    this.ahead = (this.ahead ?? []).concat(messages.toReversed());
  }

  /** Only an errand may call it. */
  setSuspended(suspended: boolean): void {
    this.suspended = suspended;
    this.next();
  }

  stop(reason: ExitReason): void {
    this.end(reason, true);
  }

  fail(error: unknown): void {
    if (!isAlive(this.self.pid)) crash(this.self.pid, error);
    else if (this.startup === undefined) this.end({ kind: "abnormal", cause: error });
    else this.startup.fail(this.initFailure(this.startup.what, error));
  }

  protected initFailure(what: string, error: unknown): Error {
    return new InitFailedError(what, error);
  }

  /** A reason that was imposed from outside has been reported where it arose. */
  private end(reason: ExitReason, imposed = false): void {
    const { pid } = this.self;
    if (!isAlive(pid)) return;
    this.mode = "busy";
    markStopping(pid);
    if (reason.kind === "abnormal" && !imposed) report(`${pid} crashed.`, reason.cause, pid);
    const threw = (error: unknown): void => {
      crashInTerminate(this.self, reason, error);
    };
    try {
      const work = this.terminate(reason);
      if (isThenable(work)) work.then(() => exit(pid, reason), threw);
      else exit(pid, reason);
    } catch (error) {
      threw(error);
    }
  }

  exited(reason: ExitReason): void {
    this.mode = "busy";
    this.ownTimers?.cancelAll();
    this.ahead = this.tracers = undefined;
    this.startup?.exited(reason);
  }
}

/** An earlier crash stays the exit reason, since it is the one that explains the exit. */
function crashInTerminate({ pid }: Self, reason: ExitReason, error: unknown): void {
  if (reason.kind === "abnormal") exit(pid, reason);
  crash(pid, error);
}
