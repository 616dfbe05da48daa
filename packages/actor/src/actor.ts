import type { ExitReason, Inbox, MaybePromise, Self, Subject } from "@rollcall/process";
import { checkFunction, isThenable } from "@rollcall/process/runtime";
import { Behaviour, type Work } from "./behaviour.js";
import { BehaviourContext } from "./context.js";
import { Recipe } from "./recipe.js";
import type { BehaviourOptions, Context, Startable } from "./types.js";

/** What an actor is made of. */
export interface ActorSpec<S, M> extends BehaviourOptions<M> {
  /** Gives the first state. An init that uses its context annotates it, `(context: Context<Message>)`, for M to be inferred. */
  init: (context: Context<M>) => MaybePromise<S>;
  /** One message at a time, even when async. Returns the next state. */
  handle: (state: S, message: M, context: Context<M>) => MaybePromise<S>;
  /** Runs when the actor stops or its handler throws, but not when it is killed or a link ends it. */
  terminate?: (state: S, reason: ExitReason) => MaybePromise<void>;
}

class Actor<S, M> extends Behaviour<M> {
  private readonly spec: ActorSpec<S, M>;
  private readonly context: Context<M> = new BehaviourContext(this);
  private state = undefined as S;

  constructor(self: Self, inbox: Inbox<M>, spec: ActorSpec<S, M>) {
    super(self, inbox);
    this.spec = spec;
  }

  protected init(): Work {
    return this.become(this.spec.init(this.context));
  }

  protected react(message: M): Work {
    return this.become(this.spec.handle(this.state, message, this.context));
  }

  private become(next: S | PromiseLike<S>): Work {
    if (isThenable(next)) return this.becomeLater(next);
    this.state = next;
    return undefined;
  }

  // Apart from `become`, so that the synchronous path allocates no closure context.
  private becomeLater(next: PromiseLike<S>): Work {
    return Promise.resolve(next).then((state) => {
      this.state = state;
    });
  }

  protected terminate(reason: ExitReason): unknown {
    return this.spec.terminate?.(this.state, reason);
  }

  snapshot(): S {
    return this.state;
  }
}

class ActorRecipe<S, M> extends Recipe<M, Actor<S, M>, Subject<M>> {
  private readonly spec: ActorSpec<S, M>;

  constructor(spec: ActorSpec<S, M>) {
    super(spec);
    checkFunction("init", spec.init);
    checkFunction("handle", spec.handle);
    if (spec.terminate !== undefined) checkFunction("terminate", spec.terminate);
    this.spec = spec;
  }

  protected create(self: Self, inbox: Inbox<M>): Actor<S, M> {
    return new Actor(self, inbox, this.spec);
  }

  protected handleOf({ inbox }: Actor<S, M>): Subject<M> {
    return inbox;
  }
}

/** A process that holds a state and handles one message at a time. */
export function actor<S, M>(spec: ActorSpec<S, M>): Startable<Subject<M>> {
  return new ActorRecipe(spec);
}
