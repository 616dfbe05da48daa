import {
  call,
  type Inbox,
  InvalidArgumentError,
  isAlive,
  type Owned,
  type ReplyTo,
  type Self,
} from "@rollcall/process";
import { checkChoice, defaultLabel, describeValue, discardUnhandled } from "@rollcall/process/runtime";
import { answer } from "../answer.js";
import type { Work } from "../behaviour.js";
import { DuplicateIdError, InitFailedError, UnknownIdError } from "../errors.js";
import { Recipe } from "../recipe.js";
import type { Startable } from "../types.js";
import { RestartPolicy } from "./restart-policy.js";
import { Slot } from "./slot.js";
import { handleOf, patiently, Supervising } from "./supervising.js";
import type { Child, ChildInfo, ChildSpec, SupervisorOptions, Task, TaskSpec } from "./types.js";

/** Who restarts with a failed child: nobody, everybody, or the children that started after it. */
export type Strategy = "oneForOne" | "oneForAll" | "restForOne";

/** A running supervisor. */
export interface Supervisor extends Owned {
  /** What that child's latest start gave, while it runs. */
  child<T extends Owned>(child: Startable<T>): T | undefined;
  /** The children in the order of starting. A temporary one is forgotten once it has exited. */
  children(): { id: string; pid: ChildInfo["pid"] }[];
  /** Starts one more child, after the others. If its start fails, it is not added. */
  addChild<T extends Owned>(spec: ChildSpec & { child: Startable<T> }): Promise<T>;
  /** Starts one more task, or a child of any type. */
  addChild(spec: ChildSpec | TaskSpec): Promise<Owned>;
  /** Stops a child, and keeps it for `restartChild` unless it is temporary. False if there is no such child. */
  stopChild(id: string): Promise<boolean>;
  /** Starts a child again, stopping it first if it runs. It does not count against the intensity. */
  restartChild(id: string): Promise<Owned>;
  /** Stops a child and forgets it. False if there is no such child. */
  removeChild(id: string): Promise<boolean>;
  /** Stops the supervisor and waits for its exit, for `await using`. */
  [Symbol.asyncDispose](): Promise<void>;
}

/** The methods of `Supervisor` as requests, to `call` through its name. */
export type SupervisorMessage =
  | { type: "children"; replyTo: ReplyTo<ChildInfo[]> }
  | { type: "addChild"; spec: ChildSpec | TaskSpec; replyTo: ReplyTo<Owned> }
  | { type: "stopChild"; id: string; replyTo: ReplyTo<boolean> }
  | { type: "restartChild"; id: string; replyTo: ReplyTo<Owned> }
  | { type: "removeChild"; id: string; replyTo: ReplyTo<boolean> };

/** What a supervisor is made of. */
export interface SupervisorSpec extends SupervisorOptions<SupervisorMessage> {
  /** "oneForOne" by default. */
  strategy?: Strategy;
  /** Started in this order, and stopped in the reverse. One without an id gets "child-" and its index. */
  children: readonly (Child | ChildSpec | Task | TaskSpec)[];
}

class OrderedSupervisor extends Supervising<SupervisorMessage> {
  strategy: Strategy = "oneForOne";
  private starting: Slot | undefined = undefined;
  /** For a child whose restart failed, the round that it held up. */
  private readonly stalled = new WeakMap<Slot, readonly Slot[]>();

  protected async init(): Promise<void> {
    try {
      for (const slot of this.slots.values()) {
        if (!isAlive(this.self.pid)) return;
        this.starting = slot;
        await this.startSlot(slot);
      }
    } catch (error) {
      await this.terminate();
      throw error;
    }
  }

  protected override initFailure(what: string, error: unknown): Error {
    return new InitFailedError(`the child ${describeValue(this.starting?.id)} of ${what}`, error);
  }

  protected react(message: SupervisorMessage): Work {
    switch (message?.type) {
      case "children":
        return void message.replyTo.send(this.snapshot());
      case "addChild":
        return answer(message.replyTo, () =>
          this.add(new Slot(message.spec?.id, message.spec?.child, message.spec)),
        );
      case "restartChild":
        return answer(message.replyTo, () => this.startAgain(message.id));
      case "stopChild":
      case "removeChild":
        return answer(message.replyTo, () => this.dismiss(message.id, message.type === "removeChild"));
      default:
        return void discardUnhandled(this.inbox, message);
    }
  }

  private async add(slot: Slot): Promise<Owned> {
    if (this.slots.has(slot.id)) throw new DuplicateIdError("child", slot.id);
    this.slots.set(slot.id, slot);
    try {
      return await this.startSlot(slot);
    } catch (error) {
      this.slots.delete(slot.id);
      throw error;
    }
  }

  private async startAgain(id: string): Promise<Owned> {
    const slot = this.slots.get(id);
    if (slot === undefined) throw new UnknownIdError("child", id);
    await slot.stop(this.self);
    try {
      return await this.startSlot(slot);
    } finally {
      await this.resumeBehind(slot);
    }
  }

  private async dismiss(id: string, forget: boolean): Promise<boolean> {
    const slot = this.slots.get(id);
    if (slot === undefined) return false;
    await this.stopInReverse([slot]);
    if (forget) this.slots.delete(id);
    await this.resumeBehind(slot);
    return true;
  }

  /** Starts the children that were waiting for this one's retry, which has been called off. */
  private resumeBehind(slot: Slot): Promise<void> {
    return this.startRound(this.stalled.get(slot) ?? []);
  }

  protected retire(slot: Slot): void {
    if (slot.restart === "temporary") this.slots.delete(slot.id);
  }

  protected async restart(failed: Slot, delay: number): Promise<void> {
    const all = this.strategy === "oneForOne" ? [failed] : [...this.slots.values()];
    const affected = this.strategy === "restForOne" ? all.slice(all.indexOf(failed)) : all;
    await this.stopInReverse(affected);
    const round = affected.filter((slot) => slot.restart !== "temporary");
    for (const slot of round) slot.awaitedRestart = round;
    await this.after(delay, () => this.startRound(round));
  }

  private async startRound(round: readonly Slot[]): Promise<void> {
    for (const slot of round) {
      if (slot.awaitedRestart !== round || !isAlive(this.self.pid)) continue;
      try {
        await this.startSlot(slot);
      } catch (error) {
        // The retry applies the strategy to this child, which covers the rest of the round.
        this.stalled.set(slot, round);
        if (isAlive(this.self.pid)) this.restartFailed(slot, error);
        return;
      }
    }
  }

  private async stopInReverse(slots: readonly Slot[]): Promise<void> {
    for (const slot of slots.toReversed()) {
      await slot.stop(this.self);
      this.retire(slot);
    }
  }

  protected terminate(): Promise<void> {
    return this.stopInReverse([...this.slots.values()]);
  }
}

function slotsOf(children: SupervisorSpec["children"]): Slot[] {
  if (!Array.isArray(children)) throw new InvalidArgumentError("children", "an array", children);
  const ids = new Set<string>();
  return Array.from(children as SupervisorSpec["children"], (child, index) => {
    const isSpec = typeof child === "object" && child !== null && !("start" in child);
    const slot = isSpec ? new Slot(child.id, child.child, child) : new Slot(`child-${index}`, child, {});
    if (ids.has(slot.id)) throw new DuplicateIdError("child", slot.id);
    ids.add(slot.id);
    return slot;
  });
}

class SupervisorRecipe extends Recipe<SupervisorMessage, OrderedSupervisor, Supervisor> {
  readonly childDefaults = { shutdown: Infinity };
  private readonly children: SupervisorSpec["children"];
  private readonly strategy: Strategy;
  private readonly policy: RestartPolicy;

  constructor(spec: SupervisorSpec) {
    super(spec, Infinity);
    slotsOf(spec.children);
    this.children = [...spec.children];
    this.strategy = checkChoice("strategy", spec.strategy ?? "oneForOne", [
      "oneForOne",
      "oneForAll",
      "restForOne",
    ]);
    this.policy = new RestartPolicy(spec);
  }

  protected create(self: Self, inbox: Inbox<SupervisorMessage>): OrderedSupervisor {
    defaultLabel(self.pid, "supervisor");
    const behaviour = new OrderedSupervisor(self, inbox, this.policy);
    behaviour.strategy = this.strategy;
    for (const slot of slotsOf(this.children)) behaviour.slots.set(slot.id, slot);
    return behaviour;
  }

  protected handleOf(behaviour: OrderedSupervisor): Supervisor {
    const { inbox, slots } = behaviour;
    return {
      ...handleOf(behaviour),
      child: <T extends Owned>(child: Startable<T>) =>
        [...slots.values()].find((slot) => slot.child === child)?.running as T | undefined,
      addChild: (spec: ChildSpec | TaskSpec) => call(inbox, { type: "addChild", spec }, patiently),
      stopChild: (id) => call(inbox, { type: "stopChild", id }, patiently),
      restartChild: (id) => call(inbox, { type: "restartChild", id }, patiently),
      removeChild: (id) => call(inbox, { type: "removeChild", id }, patiently),
    };
  }
}

/** A process that starts children in order, restarts them when they fail, and stops them in reverse. */
export function supervisor(spec: SupervisorSpec): Startable<Supervisor> {
  return new SupervisorRecipe(spec);
}
