import type { call, tryCall } from "./call.js";
import type { RollcallError } from "./errors.js";

declare global {
  // Lets these declarations compile under a `lib` that predates `await using`.
  interface SymbolConstructor {
    readonly asyncDispose: unique symbol;
  }
}

/** A value, or a promise of it. */
export type MaybePromise<T> = T | Promise<T>;

/** What `tryCall` and `tryReceive` give: the value, or the failure that would have been thrown. */
export type Result<T> = { ok: true; value: T } | { ok: false; error: RollcallError };

/** Why a process ended. Every reason but `normal` spreads over links. */
export type ExitReason =
  | { kind: "normal" }
  | { kind: "shutdown"; detail?: unknown }
  | { kind: "killed" }
  | { kind: "noproc" }
  | { kind: "noconnection" }
  | { kind: "abnormal"; cause: unknown };

/** A brand that exists only in the types. */
export declare const address: unique symbol;

/** Somewhere to send messages of one type: a subject or a name. Only rollcall makes them. */
export interface Address<in M> {
  readonly [address]: unknown;
  /** Enqueues the message. If nobody is there, it becomes a dead letter. */
  readonly send: (message: M) => void;
}

/** Anything that stands for one process. */
export interface Owned {
  /** The process behind it. */
  readonly owner: Pid;
}

/** An address that belongs to one process. Anyone may hold it. */
export interface Subject<in M> extends Address<M>, Owned {
  /** Stops the owner and waits for its exit, for `await using`. */
  [Symbol.asyncDispose](): Promise<void>;
}

/** A subject as its owner sees it: the only thing that can be received from. */
export interface Inbox<in out M> extends Subject<M> {
  /** Messages waiting in it. */
  readonly size: number;
}

/** A process, which is also its own untyped subject. */
export interface Pid extends Subject<unknown> {
  /** Unique among the processes of its node. */
  readonly id: number;
  /** Undefined for a process of this node. */
  readonly node: string | undefined;
}

/** An address that outlives the process behind it. Cluster-wide names answer with promises. */
export interface Name<in out M> extends Address<M> {
  /** The subject that holds the name, if any does. */
  whereis(): MaybePromise<Subject<M> | undefined>;
  /** False if the name is taken or the subject's owner is dead. */
  readonly register: (subject: Subject<M>) => MaybePromise<boolean>;
  /** False if nobody held the name. */
  unregister(): MaybePromise<boolean>;
}

/** A name made by `newName`, which answers at once. A process holds at most one. */
export interface LocalName<in out M> extends Name<M> {
  whereis(): Subject<M> | undefined;
  readonly register: (subject: Subject<M>) => boolean;
  unregister(): boolean;
}

/** How long to wait, and what may end the wait early. */
export interface WaitOptions {
  /** Milliseconds; Infinity waits for ever. */
  timeout?: number;
  /** Ends the wait with code "ABORTED". */
  signal?: AbortSignal;
}

/** One process's watch on another. */
export interface Monitor {
  /** The process that is watched. */
  readonly watched: Pid;
}

/** Tells a monitor's holder that the watched process has gone. */
export interface Down {
  /** The monitor that asked for it. */
  monitor: Monitor;
  /** The process that has gone. */
  pid: Pid;
  /** Why it has. */
  reason: ExitReason;
}

/** An exit signal, as a process that traps exits receives it. */
export interface Exit {
  /** The process that exited, or sent the signal. */
  pid: Pid;
  /** The reason that it gave. */
  reason: ExitReason;
}

/** Says which messages to receive, and what to turn them into. Immutable: each method returns a new selector. */
export interface Selector<out T> {
  /** How many rules it has. */
  readonly size: number;
  /** Takes that inbox's messages, replacing an earlier rule for it. */
  select<M, U = M>(inbox: Inbox<M>, map?: (message: M) => U): Selector<T | U>;
  /** Drops the rule for that inbox. */
  deselect<M>(inbox: Inbox<M>): Selector<T>;
  /** Takes the notice of every monitor that has no rule of its own. */
  selectMonitors<U>(map: (down: Down) => U): Selector<T | U>;
  /** Takes the notice of one monitor. */
  selectMonitor<U>(monitor: Monitor, map: (down: Down) => U): Selector<T | U>;
  /** Drops the rule for that monitor. */
  deselectMonitor(monitor: Monitor): Selector<T>;
  /** Takes trapped exit signals. */
  selectExits<U>(map: (exit: Exit) => U): Selector<T | U>;
  /** Takes the messages sent to the `Pid` itself that pass the guard. The latest guard is tried first. */
  selectWhen<M, U = M>(guard: (message: unknown) => message is M, map?: (message: M) => U): Selector<T | U>;
  /** Takes whatever no other rule takes. */
  selectOther<U>(map: (message: unknown) => U): Selector<T | U>;
  /** Passes what every present rule gives through `map`. */
  map<U>(map: (value: T) => U): Selector<U>;
  /** The rules of both. Where both have one for the same thing, `other` wins. */
  merge<U>(other: Selector<U>): Selector<T | U>;
}

/** A bound on the messages waiting for one process. Signals neither count nor are dropped. */
export interface MailboxLimit {
  /** The most messages that may wait, over all the process's inboxes. */
  limit: number;
  /** What one more message does. The default is "dropNewest". */
  overflow?: "dropNewest" | "dropOldest" | "exit";
}

/** Settings of a new process. */
export interface SpawnOptions {
  /** Names the process in crash reports, errors and `inspect`. */
  label?: string;
  /** Unbounded by default. */
  mailbox?: MailboxLimit;
}

/** What a process can do as itself. Handed to its body; there is no ambient current process. */
export interface Self {
  /** This process. */
  readonly pid: Pid;
  /** Aborts when this process exits: pass it to fetch, drivers and timers. */
  readonly signal: AbortSignal;
  /** Names the process in crash reports, errors and `inspect`. */
  label: string | undefined;
  /** Makes a typed address that this process can receive from. */
  inbox<M>(): Inbox<M>;
  /** Waits for ever unless given a timeout, which rejects with code "TIMEOUT". */
  receive<M>(from: Inbox<M> | Selector<M>, options?: WaitOptions): Promise<M>;
  /** `receive`, returning a timeout or an abort instead of throwing it. */
  tryReceive<M>(from: Inbox<M> | Selector<M>, options?: WaitOptions): Promise<Result<M>>;
  /** Discards every waiting message and signal, rejecting the calls among them. Returns how many went. */
  flush(): number;
  /** Waits that many milliseconds. */
  sleep(ms: number): Promise<void>;
  /** `call`, made as this process: given up when it exits, and refused at once if aimed at itself. */
  readonly call: typeof call;
  /** `self.call`, returning the failure instead of throwing it. */
  readonly tryCall: typeof tryCall;
  /** Spawns a linked process. */
  spawn(body: (self: Self) => unknown, options?: SpawnOptions): Pid;
  /** Ties the fates of both processes together. False if either is dead. */
  link(pid: Pid): boolean;
  /** Undoes `link`. */
  unlink(pid: Pid): void;
  /** While on, exit signals arrive as `Exit` messages instead of ending this process. */
  trapExits(on: boolean): void;
  /** Asks for one `Down` when that process exits: at once, with `noproc`, if it is dead. */
  monitor(pid: Pid): Monitor;
  /** Ends the monitor, and takes its `Down` out of the mailbox if it has arrived. */
  demonitor(monitor: Monitor): void;
  /** Sends an exit signal, as if a linked process had exited with that reason. */
  sendExit(to: Pid, reason: ExitReason): void;
  /** Ends this process now, normally by default. The code after it still runs, so return. */
  exit(reason?: ExitReason): void;
}

/** A message that is waiting to be sent. */
export interface Timer {
  /** The milliseconds that were left, or undefined if it had fired or been cancelled. */
  cancel(): number | undefined;
}

/** Takes one reply; later ones are dropped. */
export interface ReplyTo<in R> {
  /** Answers the call. */
  send(reply: R): void;
}

/** The messages of `M` that expect a reply, without their `replyTo`. */
export type Request<M> = M extends { replyTo: ReplyTo<never> } ? Omit<M, "replyTo"> : never;

/** The reply that the request `Q` gets from a process that takes `M`. */
export type Reply<M, Q> = M extends { replyTo: ReplyTo<infer R> }
  ? Q extends Omit<M, "replyTo">
    ? R
    : never
  : never;
