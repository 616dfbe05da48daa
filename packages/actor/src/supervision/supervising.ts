import { type ExitReason, type Inbox, type Owned, type Pid, type Self, selector } from "@rollcall/process";
import { describeValue, report, runErrand } from "@rollcall/process/runtime";
import { Behaviour, type Work } from "../behaviour.js";
import { RestartLimitError } from "../errors.js";
import { gone, leaveOrphans } from "./orphans.js";
import type { RestartPolicy } from "./restart-policy.js";
import type { Slot } from "./slot.js";
import type { ChildInfo } from "./types.js";

/** Exits are trapped only so that they spare the supervisor; it hears of a child's from `gone`. */
const trapped = Symbol("trapped exit");
const ignoringExits = selector().selectExits(() => trapped);

/** What both kinds of supervisor do: watch children, count restarts, wait, and give up. */
export abstract class Supervising<M> extends Behaviour<M> {
  /** In the order of starting. */
  readonly slots = new Map<string, Slot>();
  private readonly policy: RestartPolicy;
  private readonly recentRestarts: number[] = [];

  constructor(self: Self, inbox: Inbox<M>, policy: RestartPolicy) {
    super(self, inbox);
    this.policy = policy;
    this.selector = ignoringExits as never;
    self.trapExits(true);
  }

  /** Starts the failed child again after `delay`, with whichever others must go with it. */
  protected abstract restart(slot: Slot, delay: number): Work;
  /** The child is not to be restarted. */
  protected abstract retire(slot: Slot): void;

  override handle(message: unknown): void {
    if (message !== trapped) super.handle(message);
  }

  protected async startSlot(slot: Slot): Promise<Owned> {
    const started = await slot.start(this.self);
    // `gone` also tells of a child that died before its start had settled.
    gone(started.owner).then((reason) => this.inTurn(() => this.childExited(slot, started.owner, reason)));
    return started;
  }

  /** Runs a callback in mailbox order, so that a request to stop is not put off by a run of restarts. */
  protected inTurn(callback: () => Work): void {
    runErrand(this.self.pid, () => this.perform(callback));
  }

  protected after(delay: number, callback: () => Work): Work {
    if (delay === 0) return callback();
    this.timers.start(callback, delay, () => this.perform(callback));
    return undefined;
  }

  private childExited(slot: Slot, pid: Pid, reason: ExitReason): Work {
    if (slot.started?.owner !== pid || slot.stopping) return undefined;
    slot.started = undefined;
    if (slot.restartsAfter(reason))
      return this.failed(slot, reason.kind === "abnormal" ? reason.cause : reason);
    this.retire(slot);
    return undefined;
  }

  /** Tries again, as one more restart within the intensity. */
  protected restartFailed(slot: Slot, error: unknown): void {
    report(`${this.self.pid} could not restart its child ${describeValue(slot.id)}.`, error, this.self.pid);
    const retry = {};
    slot.awaitedRestart = retry;
    this.inTurn(() => (slot.awaitedRestart === retry ? this.failed(slot, error) : undefined));
  }

  private failed(slot: Slot, cause: unknown): Work {
    const { policy, self } = this;
    if (policy.allows(this.recentRestarts)) return this.restart(slot, policy.delayFor(slot));
    const error = new RestartLimitError(slot.id, policy.restarts, policy.period, cause);
    report(`${self.pid} gave up.`, error, self.pid);
    this.stopSoon({ kind: "shutdown", detail: error });
    return undefined;
  }

  /** Stops every child side by side, each within its own deadline. */
  protected async stopAll(): Promise<void> {
    await Promise.all(Array.from(this.slots.values(), (slot) => slot.stop(this.self)));
  }

  override exited(reason: ExitReason): void {
    super.exited(reason);
    // A moment later, so that the links carry this exit's own reason to the children first.
    leaveOrphans(
      this.self.pid,
      Promise.resolve().then(() => this.stopAll()),
    );
  }

  snapshot(): ChildInfo[] {
    return Array.from(this.slots.values(), (slot) => slot.info);
  }
}

/** What the handles of both kinds of supervisor have. */
export function handleOf<M>(
  behaviour: Supervising<M>,
): Owned & { children(): ChildInfo[]; [Symbol.asyncDispose](): Promise<void> } {
  return {
    owner: behaviour.self.pid,
    children: () => behaviour.snapshot(),
    [Symbol.asyncDispose]: () => behaviour.inbox[Symbol.asyncDispose](),
  };
}

/** A supervisor answers when its children let it, and each of them has a deadline of its own. */
export const patiently = Object.freeze({ timeout: Infinity });
