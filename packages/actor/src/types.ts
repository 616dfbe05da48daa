import type { ExitReason, Inbox, Name, Owned, Selector, Self, SpawnOptions } from "@rollcall/process";

/** When a supervisor restarts a child: always, unless it exited normally or by shutdown, or never. */
export type Restart = "permanent" | "transient" | "temporary";

/** A recipe that can be started any number of times: alone, by a supervisor or by a registry. */
export interface Startable<T extends Owned> {
  /** Settles once init has ended. Links to `parent` when given one. */
  start(parent?: Self): Promise<T>;
  /** How a supervisor treats it where its child spec is silent. */
  readonly childDefaults?: { readonly restart?: Restart; readonly shutdown?: number };
}

/** The settings that every behaviour takes. */
export interface BehaviourOptions<M> extends SpawnOptions {
  /** Taken before init runs, and given up at the exit. */
  name?: Name<M>;
  /** 5 s by default. */
  initTimeout?: number;
}

/** What a behaviour's callbacks can do. */
export interface Context<M> {
  /** The process that runs them. */
  readonly self: Self;
  /** Its address. */
  readonly inbox: Inbox<M>;
  /** The selector last given to `select`; at first an empty one. */
  readonly selector: Selector<M>;
  /**
   * Stops once the running callback has ended: in the same turn, unless it or terminate is async.
   * The default reason is normal.
   */
  stop(reason?: ExitReason): void;
  /** Also handles what this selector takes: monitors, exits, other inboxes. Replaces the one before. */
  select(selector: Selector<M>): void;
  /** Handles this message next, ahead of the mailbox. From init, it runs after the start has settled. */
  continueWith(message: M): void;
  /** Handles the message after `ms`, replacing the timer of that name. The timer dies with the process. */
  startTimer(name: string, ms: number, message: M): void;
  /** The timer's message is never handled after this, even if it was due. False if there was no such timer. */
  cancelTimer(name: string): boolean;
  /** Handles the message each time `ms` pass with no other; Infinity turns it off. It does not keep Node running. */
  setReceiveTimeout(ms: number, message: M): void;
}

/** What `trace` reports: a message before its handler runs, and the state after it has. */
export type TraceEvent =
  { type: "received"; message: unknown } | { type: "handled"; message: unknown; state: unknown };
