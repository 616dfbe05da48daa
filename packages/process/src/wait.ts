import { checkDuration } from "./checks.js";
import { Deadline, type Expiring } from "./clock.js";
import { AbortedError, ExitedError, InvalidArgumentError, RollcallError, TimeoutError } from "./errors.js";
import type { Process } from "./process.js";
import { scheduleTask } from "./run-queue.js";
import { OWN, Tie } from "./ties.js";
import type { ExitReason, Result, WaitOptions } from "./types.js";

// One listener for each signal: Node warns past ten, and `self.signal` is shared by many waits.
const waitsBySignal = new WeakMap<AbortSignal, Set<{ abort(cause: unknown): void }>>();

function abortWaits(this: AbortSignal): void {
  for (const wait of waitsBySignal.get(this) ?? []) wait.abort(this.reason);
}

function ignore(): void {}

/** A promise that a timeout, a signal or the exit of the waiting process can end. Its host is that process. */
export abstract class Wait<T> extends Tie implements Expiring {
  readonly promise: Promise<T>;
  settled = false;
  protected timeout = Infinity;
  private resolvePromise: (value: T) => void = ignore;
  private rejectPromise: (error: unknown) => void = ignore;
  private deadline: Deadline | undefined = undefined;
  private signal: AbortSignal | undefined = undefined;

  constructor() {
    super();
    this.promise = new Promise((resolve, reject) => {
      this.resolvePromise = resolve;
      this.rejectPromise = reject;
    });
  }

  get tier(): number {
    return OWN;
  }

  /** Completes "waiting for …" in an error. */
  protected abstract describe(): string;

  /** Lets go of whatever the subclass holds. Called once. */
  protected abstract release(): void;

  /** Applies the options, or throws if they are wrong or the signal has aborted. */
  protected bound(
    options: WaitOptions | undefined,
    defaultTimeout: number,
    keepsAliveForEver: boolean,
  ): void {
    let timeout = defaultTimeout;
    if (options !== undefined) {
      if (typeof options !== "object" || options === null) {
        throw new InvalidArgumentError("the options", "an object such as { timeout: 1000 }", options);
      }
      if (options.timeout !== undefined) timeout = checkDuration("timeout", options.timeout);
      if (options.signal !== undefined) this.heed(options.signal);
    }
    this.timeout = timeout;
    if (timeout !== Infinity || keepsAliveForEver) this.deadline = new Deadline(timeout, this, true);
  }

  private heed(signal: AbortSignal): void {
    if (typeof signal?.addEventListener !== "function") {
      throw new InvalidArgumentError("signal", "an AbortSignal", signal);
    }
    if (signal.aborted) throw new AbortedError(this.describe(), signal.reason);
    this.signal = signal;
    const waits = waitsBySignal.get(signal) ?? new Set();
    waitsBySignal.set(signal, waits.add(this));
    if (waits.size === 1) signal.addEventListener("abort", abortWaits);
  }

  private settle(): boolean {
    if (this.settled) return false;
    this.settled = true;
    this.deadline?.clear();
    this.detach();
    if (this.signal !== undefined) {
      const waits = waitsBySignal.get(this.signal);
      waits?.delete(this);
      if (waits?.size === 0) this.signal.removeEventListener("abort", abortWaits);
    }
    this.release();
    return true;
  }

  resolve(value: T): void {
    if (this.settle()) this.resolvePromise(value);
  }

  fail(error: unknown): void {
    // Through the run queue, so that a loop that retries a failing wait spends the budget like any other.
    if (this.settle()) scheduleTask(() => this.rejectPromise(error));
  }

  expire(): void {
    this.fail(new TimeoutError(this.describe(), this.timeout));
  }

  abort(cause: unknown): void {
    this.fail(new AbortedError(this.describe(), cause));
  }

  hostExited(host: Process, reason: ExitReason): void {
    // The process may never have awaited it, and its exit must not be an unhandled rejection.
    this.promise.catch(ignore);
    if (this.settle()) this.rejectPromise(new ExitedError(host, reason));
  }
}

/** What a dead process gets for every wait, so that a loop that swallows errors cannot spin. */
export function never<T>(): Promise<T> {
  return new Promise(ignore);
}

/** Returns an expected failure instead of throwing it. Mistakes, and the exit of `waiter`, still throw. */
export function attempt<T>(waiting: Promise<T>, waiter?: Process): Promise<Result<T>> {
  const result: Promise<Result<T>> = waiting.then(
    (value) => ({ ok: true, value }),
    (error: unknown) => {
      if (waiter !== undefined && !waiter.alive) result.catch(ignore);
      else if (error instanceof RollcallError && !(error instanceof InvalidArgumentError))
        return { ok: false, error };
      throw error;
    },
  );
  return result;
}

export class Sleep extends Wait<void> {
  constructor(process: Process, ms: number) {
    super();
    try {
      this.bound(undefined, checkDuration("the time to sleep", ms), true);
      this.attach(process);
    } catch (error) {
      this.fail(error);
    }
  }

  protected describe(): string {
    return "a sleep to end";
  }

  protected release(): void {}

  override expire(): void {
    this.resolve();
  }
}

/** Starts whatever is waited for, and returns a function that undoes it. */
type Begin<T> = (resolve: (value: T) => void, reject: (error: unknown) => void) => (() => void) | undefined;

class CustomWait<T> extends Wait<T> {
  protected readonly describe: () => string;
  private undo: (() => void) | undefined = undefined;

  constructor(describe: () => string, options: WaitOptions | undefined, begin: Begin<T>) {
    super();
    this.describe = describe;
    try {
      this.bound(options, Infinity, false);
      const undo = begin(
        (value) => this.resolve(value),
        (error) => this.fail(error),
      );
      if (this.settled) undo?.();
      else this.undo = undo;
    } catch (error) {
      this.fail(error);
    }
  }

  protected release(): void {
    this.undo?.();
  }
}

/**
 * A promise that obeys `WaitOptions`, with no timeout by default. `describe` completes "waiting for …".
 * What `begin` returns runs once, however the wait ends.
 */
export function wait<T>(
  describe: () => string,
  options: WaitOptions | undefined,
  begin: Begin<T>,
): Promise<T> {
  return new CustomWait(describe, options, begin).promise;
}
