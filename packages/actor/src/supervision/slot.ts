import {
  type ExitReason,
  InvalidArgumentError,
  isAlive,
  isPid,
  kill,
  now,
  type Owned,
  type Self,
} from "@rollcall/process";
import {
  checkChoice,
  checkDuration,
  defaultLabel,
  describeValue,
  requestStop,
  startTimer,
} from "@rollcall/process/runtime";
import { InitFailedError } from "../errors.js";
import type { Restart } from "../types.js";
import { gone } from "./orphans.js";
import { task } from "./task.js";
import type { Child, ChildInfo, ChildOptions, Task } from "./types.js";

const DEFAULT_SHUTDOWN = 5000;
const restartTypes = ["permanent", "transient", "temporary"] as const;
const shutdown: ExitReason = Object.freeze({ kind: "shutdown" });

/** One child's place under a supervisor, which outlasts the processes that fill it. */
export class Slot {
  readonly id: string;
  readonly child: Child;
  readonly restart: Restart;
  private readonly shutdown: number;
  /** What the latest start gave, until the supervisor has stopped it or dealt with its exit. */
  started: Owned | undefined = undefined;
  private starting: Promise<void> | undefined = undefined;
  startedAt = 0;
  /** An exit that the supervisor asked for is no failure. */
  stopping = false;
  /** Failures in quick succession, for the back-off. */
  failures = 0;
  /** The restart that it waits for. Any other that comes due leaves it alone. */
  awaitedRestart: object | undefined = undefined;

  constructor(id: string, child: Child | Task, options: ChildOptions) {
    if (typeof id !== "string") throw new InvalidArgumentError("a child's id", "a string", id);
    this.id = id;
    this.child = typeof child === "function" && !("start" in child) ? task(child) : (child as Child);
    if (typeof this.child?.start !== "function") {
      throw new InvalidArgumentError(
        `the child ${describeValue(id)}`,
        "something with start(), or a function",
        child,
      );
    }
    const defaults = this.child.childDefaults;
    this.restart = checkChoice("restart", options.restart ?? defaults?.restart ?? "permanent", restartTypes);
    this.shutdown = checkDuration("shutdown", options.shutdown ?? defaults?.shutdown ?? DEFAULT_SHUTDOWN);
  }

  get running(): Owned | undefined {
    return this.started !== undefined && isAlive(this.started.owner) ? this.started : undefined;
  }

  get info(): ChildInfo {
    return { id: this.id, pid: this.running?.owner };
  }

  restartsAfter({ kind }: ExitReason): boolean {
    return (
      this.restart === "permanent" ||
      (this.restart === "transient" && kind !== "normal" && kind !== "shutdown")
    );
  }

  start(supervisor: Self): Promise<Owned> {
    const starting = this.launch(supervisor);
    const over = (): void => {
      this.starting = undefined;
    };
    this.starting = starting.then(over, over);
    return starting;
  }

  private async launch(supervisor: Self): Promise<Owned> {
    this.awaitedRestart = undefined;
    this.startedAt = now();
    const started = await this.child.start(supervisor);
    if (!isPid(started?.owner)) {
      const cause = new InvalidArgumentError("what start() gives", "something with an owner", started);
      throw new InitFailedError(`the child ${describeValue(this.id)}`, cause);
    }
    // A Startable of the user's own may not have linked.
    supervisor.link(started.owner);
    defaultLabel(started.owner, this.id);
    this.started = started;
    return started;
  }

  /** Stops the child and calls off its restart. Resolves once it has exited, by the deadline or by a kill. */
  async stop(supervisor: Self): Promise<void> {
    this.awaitedRestart = undefined;
    if (this.starting !== undefined) await this.starting;
    const pid = this.started?.owner;
    if (pid === undefined) return;
    this.stopping = true;
    requestStop(pid, shutdown, supervisor.pid);
    const deadline =
      this.shutdown === Infinity ? undefined : startTimer(this.shutdown, () => kill(pid), true);
    await gone(pid);
    deadline?.cancel();
    this.started = undefined;
    this.stopping = false;
  }
}
