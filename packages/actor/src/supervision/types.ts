import type { Name, Owned, Pid, Self } from "@rollcall/process";
import type { Restart, Startable } from "../types.js";

/** Anything that a supervisor can start. */
export type Child = Startable<Owned>;

/** A plain function as a child. It is transient by default, and is stopped through `self.signal`. */
export type Task = (self: Self) => unknown;

/** How a supervisor treats one child. */
export interface ChildOptions {
  /** "permanent" by default; "transient" for a task. */
  restart?: Restart;
  /** Milliseconds to stop in, before it is killed. 5 s by default; Infinity for a supervisor. */
  shutdown?: number;
}

/** A child with an id and options. */
export interface ChildSpec extends ChildOptions {
  /** Unique within its supervisor. */
  id: string;
  /** What is started. */
  child: Child;
}

/** A task with an id and options. */
export interface TaskSpec extends ChildOptions {
  /** Unique within its supervisor. */
  id: string;
  /** The function to run. */
  child: Task;
}

/** A child and the process that it runs in, if it runs. */
export interface ChildInfo {
  /** Its id within the supervisor. */
  id: string;
  /** Undefined while it does not run. */
  pid: Pid | undefined;
}

/** A wait before each restart that grows while a child keeps failing. */
export interface Backoff {
  /** Milliseconds before the first restart. */
  initial: number;
  /** The longest wait. A child that has run this long starts from `initial` again. 30 s by default. */
  max?: number;
  /** How much each wait exceeds the one before. 2 by default. */
  factor?: number;
  /** The share of each wait that may be taken off at random, from 0 to 1. 0.2 by default. */
  jitter?: number;
}

/** The settings of both kinds of supervisor. */
export interface SupervisorOptions<M> {
  /** Taken before any child starts, and given up at the exit. */
  name?: Name<M>;
  /** Names the process in crash reports, errors and `inspect`. */
  label?: string;
  /** More than `restarts` within `period` milliseconds ends the supervisor. 3 within 5 s by default. */
  intensity?: { restarts: number; period: number };
  /** Without it, a child restarts at once. */
  backoff?: Backoff;
}
