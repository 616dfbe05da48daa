import {
  type ExitReason,
  type Inbox,
  InvalidArgumentError,
  isAlive,
  type MaybePromise,
  type Self,
  type Subject,
} from "@rollcall/process";
import { checkChoice, checkDuration, checkFunction, discardUnhandled } from "@rollcall/process/runtime";
import { Behaviour, type Work, whenReady } from "./behaviour.js";
import { BehaviourContext } from "./context.js";
import { Recipe } from "./recipe.js";
import type { BehaviourOptions, Context, Startable } from "./types.js";

/** What a state machine's handler decides. What it leaves out stays as it is. */
export interface Transition<S, D> {
  /** The next state. Naming the present one is no change: no entry action runs, and its timeout runs on. */
  state?: S;
  /** The next data. */
  data?: D;
  /** Handles this event again after the next change of state. */
  postpone?: boolean;
}

// biome-ignore lint/suspicious/noConfusingVoidType: a handler that changes nothing needs no return statement
type Decision<T> = MaybePromise<T | void>;

/** The context of a state machine's callbacks. */
export interface MachineContext<S, E> extends Context<E> {
  /** The state that it is in. */
  readonly state: S;
}

/** A handler for each type of event. */
export type EventHandlers<S, D, E extends { type: string }> = {
  [T in E["type"]]?: (
    data: D,
    event: Extract<E, { type: T }> extends never ? E : Extract<E, { type: T }>,
    context: MachineContext<S, E>,
  ) => Decision<Transition<S, D>>;
};

/** One state of a state machine. */
export interface StateSpec<S, D, E extends { type: string }> {
  /** Runs on entering the state, before any event. `from` is undefined for the first state. */
  enter?: (data: D, context: MachineContext<S, E>, from: S | undefined) => Decision<{ data: D }>;
  /** The events that this state handles. */
  on?: EventHandlers<S, D, E>;
  /** Runs `handle` if the state has not been left `after` so many milliseconds. */
  timeout?: {
    after: number | ((data: D) => number);
    handle: (data: D, context: MachineContext<S, E>) => Decision<Omit<Transition<S, D>, "postpone">>;
  };
}

/** What a state machine is made of. Its states are the keys of `states`. */
export interface StateMachineSpec<S extends string, D, E extends { type: string }>
  extends BehaviourOptions<E> {
  /** Gives the first state and data. Annotate its context, `(context: Context<Event>)`, for E to be inferred. */
  init: (context: Context<E>) => MaybePromise<{ state: NoInfer<S>; data: D }>;
  /** Every state. */
  states: { [State in S]: NoInfer<StateSpec<S, D, E>> };
  /** Handlers for all states, used where the present one has none. An event that nobody handles is a dead letter. */
  on?: NoInfer<EventHandlers<S, D, E>>;
  /** Runs when the machine stops or a handler throws. */
  terminate?: (data: NoInfer<D>, reason: ExitReason, state: NoInfer<S>) => MaybePromise<void>;
}

const stateTimeout = Symbol("state timeout");

type Handler<S, D, E> = (data: D, event: E, context: MachineContext<S, E>) => Decision<Transition<S, D>>;

class StateContext<S, E> extends BehaviourContext<E> implements MachineContext<S, E> {
  state = undefined as S;
}

class StateMachine<S extends string, D, E extends { type: string }> extends Behaviour<E> {
  private readonly spec: StateMachineSpec<S, D, E>;
  private readonly context = new StateContext<S, E>(this);
  private data = undefined as D;
  private postponed: E[] = [];

  constructor(self: Self, inbox: Inbox<E>, spec: StateMachineSpec<S, D, E>) {
    super(self, inbox);
    this.spec = spec;
  }

  protected init(): Work {
    return whenReady(this.spec.init(this.context), (first) => {
      this.data = first?.data;
      return this.enter(first?.state);
    });
  }

  protected react(event: E): Work {
    const { spec, context } = this;
    const handler =
      handlerIn<S, D, E>(spec.states[context.state].on, event) ?? handlerIn<S, D, E>(spec.on, event);
    if (handler === undefined) {
      discardUnhandled(this.inbox, event);
      return undefined;
    }
    return whenReady(handler(this.data, event, context), (transition) => {
      if (transition?.postpone === true) this.postponed.push(event);
      return this.apply(transition ?? undefined);
    });
  }

  private apply(transition: Transition<S, D> | undefined): Work {
    if (transition === undefined) return undefined;
    if (typeof transition !== "object") {
      throw new InvalidArgumentError(
        "what a handler returns",
        "{ state?, data?, postpone? } or nothing",
        transition,
      );
    }
    if ("data" in transition) this.data = transition.data as D;
    const { state } = transition;
    return state === undefined || state === this.context.state ? undefined : this.enter(state);
  }

  private enter(state: S): Work {
    const { spec, context } = this;
    if (!isAlive(this.self.pid)) return undefined;
    if (!Object.hasOwn(spec.states, state)) checkChoice("the state", state, Object.keys(spec.states));
    const from = context.state;
    const { enter, timeout } = spec.states[state];
    context.state = state;
    if (from !== undefined) this.timers.cancel(stateTimeout);
    if (this.postponed.length > 0) this.putBack(this.postponed.splice(0));
    return whenReady(enter?.(this.data, context, from), (entered): undefined => {
      if (typeof entered === "object" && entered !== null && "data" in entered) this.data = entered.data;
      if (timeout === undefined) return;
      const due = (): Work =>
        whenReady(timeout.handle(this.data, context), (next) => this.apply(next ?? undefined));
      const ms = typeof timeout.after === "function" ? timeout.after(this.data) : timeout.after;
      this.timers.start(stateTimeout, ms, () => this.perform(due));
    });
  }

  protected terminate(reason: ExitReason): unknown {
    return this.spec.terminate?.(this.data, reason, this.context.state);
  }

  snapshot(): { state: S; data: D } {
    return { state: this.context.state, data: this.data };
  }
}

/** Own fields only: an event's type may be any text, "constructor" too. */
function handlerIn<S, D, E extends { type: string }>(
  handlers: object | undefined,
  event: E,
): Handler<S, D, E> | undefined {
  if (handlers === undefined || !Object.hasOwn(handlers, event?.type)) return undefined;
  return (handlers as Record<string, Handler<S, D, E>>)[event.type];
}

class StateMachineRecipe<S extends string, D, E extends { type: string }> extends Recipe<
  E,
  Behaviour<E>,
  Subject<E>
> {
  private readonly spec: StateMachineSpec<S, D, E>;

  constructor(spec: StateMachineSpec<S, D, E>) {
    super(spec);
    checkFunction("init", spec.init);
    if (typeof spec.states !== "object" || spec.states === null) {
      throw new InvalidArgumentError("states", "an object with a field for each state", spec.states);
    }
    for (const [name, state] of Object.entries<StateSpec<S, D, E>>(spec.states)) {
      if (typeof state !== "object" || state === null)
        throw new InvalidArgumentError(`states.${name}`, "an object", state);
      if (state.timeout === undefined) continue;
      checkFunction(`states.${name}.timeout.handle`, state.timeout.handle);
      if (typeof state.timeout.after !== "function")
        checkDuration(`states.${name}.timeout.after`, state.timeout.after);
    }
    this.spec = spec;
  }

  protected create(self: Self, inbox: Inbox<E>): Behaviour<E> {
    return new StateMachine(self, inbox, this.spec);
  }

  protected handleOf({ inbox }: Behaviour<E>): Subject<E> {
    return inbox;
  }
}

/** A process that is in one of several states, each with its own handlers. Events come by `send` and by `call`. */
export function stateMachine<S extends string, D, E extends { type: string }>(
  spec: StateMachineSpec<S, D, E>,
): Startable<Subject<E>> {
  return new StateMachineRecipe(spec);
}
