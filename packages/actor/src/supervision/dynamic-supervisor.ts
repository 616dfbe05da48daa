import { call, type Inbox, isAlive, type Owned, type Pid, type ReplyTo, type Self } from "@rollcall/process";
import { checkCount, defaultLabel, discardUnhandled } from "@rollcall/process/runtime";
import { answer } from "../answer.js";
import type { Work } from "../behaviour.js";
import { LimitReachedError } from "../errors.js";
import { Recipe } from "../recipe.js";
import type { Startable } from "../types.js";
import { RestartPolicy } from "./restart-policy.js";
import { Slot } from "./slot.js";
import { handleOf, patiently, Supervising } from "./supervising.js";
import type { Child, ChildInfo, ChildOptions, SupervisorOptions, Task } from "./types.js";

/** A running dynamic supervisor. */
export interface DynamicSupervisor extends Owned {
  /** Starts a child, side by side with other starts. Rejects with "LIMIT_REACHED" at the maximum. */
  startChild<T extends Owned>(child: Startable<T>, options?: ChildOptions): Promise<T>;
  /** Starts a plain function as a child. */
  startChild(child: Task, options?: ChildOptions): Promise<Pid>;
  /** Stops the child that runs in that process, and forgets it. False if there is none. */
  stopChild(child: Owned): Promise<boolean>;
  /** The children, with generated ids. One that is starting or waits for its restart has no pid. */
  children(): ChildInfo[];
  /** Stops the supervisor and waits for its exit, for `await using`. */
  [Symbol.asyncDispose](): Promise<void>;
}

/** The methods of `DynamicSupervisor` as requests, to `call` through its name. */
export type DynamicSupervisorMessage =
  | { type: "children"; replyTo: ReplyTo<ChildInfo[]> }
  | { type: "startChild"; child: Child | Task; options?: ChildOptions | undefined; replyTo: ReplyTo<Owned> }
  | { type: "stopChild"; child: Owned; replyTo: ReplyTo<boolean> };

/** What a dynamic supervisor is made of. */
export interface DynamicSupervisorSpec extends SupervisorOptions<DynamicSupervisorMessage> {
  /** The most children, counting those that are starting, stopping or waiting for a restart. */
  maxChildren?: number;
}

class UnorderedSupervisor extends Supervising<DynamicSupervisorMessage> {
  maxChildren = Infinity;
  private lastId = 0;
  private readonly slotOf = new WeakMap<Pid, Slot>();

  protected init(): Work {
    return undefined;
  }

  /** Starts and stops run beside the mailbox, so that a slow one delays no other. */
  protected react(message: DynamicSupervisorMessage): undefined {
    switch (message?.type) {
      case "children":
        return void message.replyTo.send(this.snapshot());
      case "startChild":
        return void answer(message.replyTo, () => this.add(message.child, message.options ?? {}));
      case "stopChild":
        return void answer(message.replyTo, () => this.dismiss(message.child?.owner));
      default:
        return void discardUnhandled(this.inbox, message);
    }
  }

  private async add(child: Child | Task, options: ChildOptions): Promise<Owned> {
    const slot = new Slot(`child-${this.lastId++}`, child, options);
    if (this.slots.size >= this.maxChildren)
      throw new LimitReachedError(`a child of ${this.self.pid}`, this.maxChildren);
    this.slots.set(slot.id, slot);
    try {
      return await this.launch(slot);
    } catch (error) {
      this.retire(slot);
      throw error;
    }
  }

  private async launch(slot: Slot): Promise<Owned> {
    const started = await this.startSlot(slot);
    this.slotOf.set(started.owner, slot);
    return started;
  }

  private async dismiss(pid: Pid): Promise<boolean> {
    const slot = this.slotOf.get(pid);
    if (slot === undefined || slot.started?.owner !== pid) return false;
    this.slotOf.delete(pid);
    await slot.stop(this.self);
    this.retire(slot);
    return true;
  }

  protected retire(slot: Slot): void {
    this.slots.delete(slot.id);
  }

  protected restart(slot: Slot, delay: number): Work {
    return this.after(delay, () => {
      this.launch(slot).catch((error) => isAlive(this.self.pid) && this.restartFailed(slot, error));
      return undefined;
    });
  }

  protected terminate(): Promise<void> {
    return this.stopAll();
  }
}

class DynamicSupervisorRecipe extends Recipe<
  DynamicSupervisorMessage,
  UnorderedSupervisor,
  DynamicSupervisor
> {
  readonly childDefaults = { shutdown: Infinity };
  private readonly maxChildren: number;
  private readonly policy: RestartPolicy;

  constructor(spec: DynamicSupervisorSpec) {
    super(spec);
    this.maxChildren = checkCount("maxChildren", spec.maxChildren ?? Infinity, 0);
    this.policy = new RestartPolicy(spec);
  }

  protected create(self: Self, inbox: Inbox<DynamicSupervisorMessage>): UnorderedSupervisor {
    defaultLabel(self.pid, "dynamic supervisor");
    const behaviour = new UnorderedSupervisor(self, inbox, this.policy);
    behaviour.maxChildren = this.maxChildren;
    return behaviour;
  }

  protected handleOf(behaviour: UnorderedSupervisor): DynamicSupervisor {
    const { inbox } = behaviour;
    return {
      ...handleOf(behaviour),
      startChild: (child: Child | Task, options?: ChildOptions) =>
        call(inbox, { type: "startChild", child, options }, patiently) as Promise<never>,
      stopChild: (child) => call(inbox, { type: "stopChild", child }, patiently),
    };
  }
}

/** A supervisor that starts with no children, restarts each on its own, and stops them all side by side. */
export function dynamicSupervisor(spec: DynamicSupervisorSpec = {}): Startable<DynamicSupervisor> {
  return new DynamicSupervisorRecipe(spec);
}
