import type { Key } from "@rollcall/keys";
import { type Address, isSubject, type Owned, type Subject } from "@rollcall/process";
import { type PendingCall, post, undeliverable } from "@rollcall/process/runtime";
import type { StartWorker } from "./types.js";

/** A caller or a message that waits for a key's actor. */
export interface Waiter {
  resolve(worker: Owned): void;
  reject(error: unknown): void;
}

/** Where a worker's messages go. One that takes none, such as a supervisor, still has a process. */
export function subjectOf(worker: Owned): Subject<unknown> {
  return isSubject(worker) ? (worker as Subject<unknown>) : worker.owner;
}

/** A message that was sent through a name while its key had no actor to take it. */
export class Letter implements Waiter {
  constructor(
    private readonly to: Address<never>,
    private readonly message: unknown,
    readonly call: PendingCall | undefined,
  ) {}

  resolve(worker: Owned): void {
    post(subjectOf(worker), this.message, this.call);
  }

  reject(error: unknown): void {
    undeliverable(this.to, this.message, this.call, error);
  }
}

/** Someone who only wants to know which actor, if any, comes of an attempt. */
export class Onlooker implements Waiter {
  constructor(private readonly tell: (holder: Subject<never> | undefined) => void) {}

  resolve(worker: Owned): void {
    this.tell(subjectOf(worker));
  }

  reject(): void {
    this.tell(undefined);
  }
}

/** Everyone who shares one attempt to start a key's actor, in order of arrival. */
export class Demand {
  readonly waiters = new Set<Waiter>();

  constructor(readonly startWorker: StartWorker<Key, Owned>) {}

  /** Whether a failure would reach anybody. */
  get heard(): boolean {
    for (const waiter of this.waiters) {
      if (waiter instanceof Onlooker) continue;
      if (!(waiter instanceof Letter) || waiter.call?.settled === false) return true;
    }
    return false;
  }

  resolve(worker: Owned): void {
    for (const waiter of this.waiters) waiter.resolve(worker);
  }

  reject(error: unknown): void {
    for (const waiter of this.waiters) waiter.reject(error);
  }
}
