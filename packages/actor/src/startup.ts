import {
  ExitedError,
  type ExitReason,
  type Name,
  NameTakenError,
  type Self,
  type Subject,
  type Timer,
} from "@rollcall/process";
import { exit, isThenable, startTimer } from "@rollcall/process/runtime";
import { InitFailedError, InitTimeoutError } from "./errors.js";

export const DEFAULT_INIT_TIMEOUT = 5000;

/** Where the outcome of a start goes. */
export interface StartOutcome {
  resolve(): void;
  reject(error: Error): void;
  /** Hears of a failure through `reject` alone. */
  readonly parent: Self | undefined;
}

/** The phases of one start: taking the name, then init, both within the init timeout. */
export class Startup<M> {
  private readonly self: Self;
  private readonly name: Name<M> | undefined;
  private readonly timeout: number;
  private readonly outcome: StartOutcome;
  private timer: Timer | undefined = undefined;
  private failure: Error | undefined = undefined;

  constructor(self: Self, name: Name<M> | undefined, timeout: number, outcome: StartOutcome) {
    this.self = self;
    this.name = name;
    this.timeout = timeout;
    this.outcome = outcome;
  }

  get what(): string {
    return this.name === undefined ? String(this.self.pid) : `${this.self.pid} as ${this.name}`;
  }

  /** Calls `proceed` once the inbox holds the name, which it may do already. */
  takeName(inbox: Subject<M>, proceed: () => void): void {
    const { name } = this;
    if (name === undefined) {
      proceed();
      return;
    }
    const refused = (holder: Subject<M> | undefined): void =>
      holder === inbox ? proceed() : this.fail(new NameTakenError(String(name), holder));
    this.after(
      () => name.register(inbox),
      (won) => (won ? proceed() : this.after(() => name.whereis(), refused)),
    );
  }

  private after<T>(ask: () => T | PromiseLike<T>, next: (answer: T) => void): void {
    const failed = (error: unknown): void => this.fail(new InitFailedError(this.what, error));
    try {
      const answer = ask();
      if (isThenable(answer)) {
        this.startClock();
        answer.then(next, failed);
      } else {
        next(answer);
      }
    } catch (error) {
      failed(error);
    }
  }

  /** Called when the start first has to wait: one that never does needs no timer. */
  startClock(): void {
    if (this.timeout === Infinity || this.failure !== undefined) return;
    this.timer ??= startTimer(
      this.timeout,
      () => this.fail(new InitTimeoutError(this.what, this.timeout)),
      true,
    );
  }

  succeed(): void {
    this.timer?.cancel();
    this.outcome.resolve();
  }

  fail(error: Error): void {
    this.failure ??= error;
    exit(this.self.pid, { kind: "abnormal", cause: error });
  }

  /** Runs inside the exit, before links are told, so the parent gets a rejection and no signal. */
  exited(reason: ExitReason): void {
    this.timer?.cancel();
    this.outcome.parent?.unlink(this.self.pid);
    this.failure ??= new InitFailedError(this.what, new ExitedError(this.self.pid, reason));
    this.outcome.reject(this.failure);
  }
}
