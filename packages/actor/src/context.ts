import {
  type ExitReason,
  type Inbox,
  InvalidArgumentError,
  type Selector,
  type Self,
  selector,
} from "@rollcall/process";
import { checkReason, checkSelectorOf } from "@rollcall/process/runtime";
import type { Behaviour } from "./behaviour.js";
import type { Context } from "./types.js";

/** The face that a behaviour shows to its user's callbacks. */
export class BehaviourContext<M> implements Context<M> {
  readonly self: Self;
  readonly inbox: Inbox<M>;
  readonly #behaviour: Behaviour<M>;

  constructor(behaviour: Behaviour<M>) {
    this.self = behaviour.self;
    this.inbox = behaviour.inbox;
    this.#behaviour = behaviour;
  }

  get selector(): Selector<M> {
    return this.#behaviour.selector ?? selector();
  }

  stop(reason: ExitReason = { kind: "normal" }): void {
    this.#behaviour.stopSoon(checkReason(reason));
  }

  select(next: Selector<M>): void {
    checkSelectorOf(this.self.pid, next);
    this.#behaviour.selector = next;
  }

  continueWith(message: M): void {
    this.#behaviour.continueWith(message);
  }

  startTimer(name: string, ms: number, message: M): void {
    if (typeof name !== "string") throw new InvalidArgumentError("the timer's name", "a string", name);
    this.#behaviour.timers.start(name, ms, () => this.#behaviour.handle(message));
  }

  cancelTimer(name: string): boolean {
    return this.#behaviour.timers.cancel(name);
  }

  setReceiveTimeout(ms: number, message: M): void {
    this.#behaviour.timers.whenIdle(ms, () => this.#behaviour.handle(message));
  }
}
