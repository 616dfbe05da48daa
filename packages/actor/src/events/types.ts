import type { MaybePromise, ReplyTo, Subject } from "@rollcall/process";

/** Why a handler left its manager. */
export type RemovalReason =
  { kind: "removed" | "swapped" | "ownerExited" | "managerExited" } | { kind: "threw"; cause: unknown };

/** Tells the process that a handler is tied to that the handler has gone. */
export interface HandlerRemoved {
  /** Tells it from the subject's other messages. */
  type: "handlerRemoved";
  /** The handler's id. */
  id: string;
  /** Why it went. */
  reason: RemovalReason;
}

/** Takes a manager's events `E`, with a state `S` of its own. `Q` is the requests that it answers. */
export interface EventHandler<E, S = unknown, Q = never> {
  /** Unique within a manager. */
  readonly id: string;
  /** Gives the first state. After a swap, `handover` is what the old handler's terminate returned. */
  init(handover: unknown): MaybePromise<S>;
  /** Returns the next state. */
  handle(state: S, event: E): MaybePromise<S>;
  /** Answers `callHandler` through the request's `replyTo`. Returns the next state. */
  call?(state: S, request: Q): MaybePromise<S>;
  /** Runs when the handler goes, unless the manager is killed. */
  terminate?(state: S, reason: RemovalReason): unknown;
}

/** What an event manager takes. `notify`, `addHandler` and the rest send these for you. */
export type EventManagerMessage<E> =
  | { type: "notify"; event: E }
  | { type: "notifyAndWait"; event: E; replyTo: ReplyTo<void> }
  | {
      type: "addHandler";
      handler: EventHandler<E>;
      /** The id of the handler that it takes the place of. */
      replacing?: string | undefined;
      tiedTo?: Subject<HandlerRemoved> | undefined;
      replyTo: ReplyTo<void>;
    }
  | { type: "removeHandler"; id: string; replyTo: ReplyTo<boolean> }
  | { type: "callHandler"; id: string; request: object; replyTo: ReplyTo<unknown> }
  | { type: "handlers"; replyTo: ReplyTo<string[]> };
