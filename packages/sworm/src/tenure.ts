import type { Entry, Step } from "@rollcall/cluster/runtime";
import { formatKey, type Key } from "@rollcall/keys";
import { type ExitReason, exited, kill, now, type Subject, type Timer } from "@rollcall/process";
import { report, startTimer } from "@rollcall/process/runtime";
import { Claim } from "./claim.js";
import { WorkerGivenUpError } from "./errors.js";
import { withGroup } from "./group-index.js";
import { Instance } from "./instance.js";
import type { Started } from "./protocol.js";
import { FORMAT, newerFormatOf, type Spec } from "./records.js";
import type { Scope } from "./scope.js";
import type { Definition } from "./settings.js";

/** How a key leaves its host: to a successor, unregistered but with its checkpoint, or with nothing left. */
export type Ending = "move" | "retire" | "erase";

const REASONS: Record<Ending, ExitReason> = {
  move: Object.freeze({ kind: "shutdown", detail: "handoff" }),
  retire: Object.freeze({ kind: "shutdown", detail: "idle" }),
  erase: Object.freeze({ kind: "shutdown" }),
};

export interface Landlord {
  readonly scope: Scope;
  readonly workers: ReadonlyMap<string, Definition>;
  /** Messages are routed to a new start of the worker. */
  serving(tenure: Tenure): void;
  /** Runs inside the keeper's exit. */
  ended(tenure: Tenure, reason: ExitReason): void;
}

interface Waiter {
  resolve(started: Started | undefined): void;
  reject(error: unknown): void;
}

/** One key's stay on this node: the claim, each start of its worker, and the release. */
export class Tenure {
  readonly key: Key;
  readonly claim: Claim;
  /** Set once the key is claimed and its worker is known. */
  spec: Spec | undefined = undefined;
  instance: Instance | undefined = undefined;
  /** How it has been asked to end. */
  asked: Ending | undefined = undefined;
  releasing = false;
  /** How it ended, if the engine said so. */
  released: Ending | undefined = undefined;
  /** Whether a message waits for the worker. */
  expectsMessage = false;
  private readonly host: Landlord;
  private definition: Definition | undefined = undefined;
  /** Whether the engine has the spec, or at least a start has succeeded. Until then a failure is final. */
  private established = false;
  private restarts: number[] | undefined = undefined;
  private deadline: Timer | undefined = undefined;
  private waiters: Waiter[] | undefined = undefined;
  private failure: unknown = undefined;
  private finished: Started | undefined = undefined;

  /** `wanted` is registered unless the key has a spec already. */
  constructor(host: Landlord, key: Key, wanted: Spec | undefined) {
    this.host = host;
    this.key = key;
    this.claim = new Claim(host.scope, key, (reason) => this.ended(reason));
    this.run(wanted)
      .catch((error) => report(`The sworm could not go on hosting ${formatKey(key)}.`, error))
      .then(() => this.claim.drop());
  }

  /** The running worker, or the next. Undefined if the tenure ends first, so that the key must be looked for again. */
  started(): Promise<Started | undefined> | Started {
    if (this.instance?.serving && this.asked === undefined) return this.describe(false);
    return new Promise((resolve, reject) => {
      this.waiters ??= [];
      this.waiters.push({ resolve, reject });
    });
  }

  /** Settles once the worker has exited and the key is no longer this node's. */
  async end(ending: Ending): Promise<void> {
    const first = this.asked === undefined;
    if (first || ending === "erase") this.asked = ending;
    if (first) this.dismiss();
    await exited(this.claim.keeper.pid);
  }

  /** False if the worker has gone. During init, the change is stored with the worker's route. */
  async setMembership(group: Key, member: boolean): Promise<boolean> {
    const { spec, instance } = this;
    if (spec === undefined || instance === undefined) return false;
    this.spec = { ...spec, groups: withGroup(spec.groups, group, member) };
    return instance.subject === undefined || (await this.publish(instance.subject)) !== undefined;
  }

  private async run(wanted: Spec | undefined): Promise<void> {
    if (!(await this.claim.take())) return;
    const ending = await this.supervise(wanted);
    if (!this.claim.held) return;
    const final = this.asked === "erase" ? "erase" : ending;
    this.releasing = true;
    if (await this.claim.release(this.stepsFor(final))) this.released = final;
  }

  /** Undefined leaves what is stored as it is. */
  private async supervise(wanted: Spec | undefined): Promise<Ending | undefined> {
    const { scope, workers } = this.host;
    this.failure = newerFormatOf(scope.tables, this.key);
    if (this.failure !== undefined) return undefined;
    const stored = scope.tables.specs.get(this.key)?.value;
    const moved = scope.tables.handoffs.get(this.key) !== undefined;
    const lapsed = stored !== undefined && !moved && workers.get(stored.worker)?.restart === "temporary";
    const spec = lapsed ? wanted : (stored ?? wanted);
    const definition = spec && workers.get(spec.worker);
    if (lapsed) await this.claim.write(() => [scope.tables.specs.delete(this.key)]);
    if (definition === undefined || this.asked !== undefined) return undefined;
    this.spec = spec;
    this.definition = definition;
    this.established = spec === stored;

    while (this.claim.held) {
      const reason = await this.live(definition);
      if (!this.established) return undefined;
      const ending = this.endingAfter(reason, definition);
      if (ending !== undefined) return ending;
      this.instance = undefined;
      if (!(await this.claim.renew())) break;
      if (this.asked !== undefined) return this.asked;
    }
    return undefined;
  }

  /** Runs one start of the worker, and gives the reason for its end. */
  private async live(definition: Definition): Promise<ExitReason> {
    const instance = new Instance(this.host.scope, this.claim);
    this.instance = instance;
    let subject: Subject<unknown>;
    try {
      subject = await instance.start(definition, this.spec?.args);
    } catch (error) {
      if (this.claim.held && this.established) report(`Could not restart ${formatKey(this.key)}.`, error);
      else if (this.claim.held && this.asked === undefined) this.failure = error;
      return { kind: "abnormal", cause: error };
    }
    this.established = true;
    const route = await this.publish(subject);
    if (route !== undefined) instance.routed(route);
    const serves = instance.serving;
    if (this.asked !== undefined) {
      instance.stop(REASONS[this.asked]);
    } else if (serves) {
      instance.watchIdle(definition.idleTimeout, this.expectsMessage, () => void this.end("retire"));
      this.answer(this.describe(false));
      this.host.serving(this);
    }
    this.expectsMessage = false;
    const reason = await exited(subject.owner);
    if (!serves && this.asked === undefined) this.finished = this.describe(true);
    return reason;
  }

  /** The handoff goes in the same write, so that it is used up exactly when messages can begin to change the state. */
  private async publish(subject: Subject<unknown>): Promise<Entry | undefined> {
    const { routes, specs, handoffs } = this.host.scope.tables;
    const { key } = this;
    const entries = await this.claim.write(() => {
      const spec = this.spec as Spec;
      const steps = [
        routes.put(key, spec.groups ? { v: FORMAT, groups: spec.groups } : { v: FORMAT }, { owner: subject }),
      ];
      if (specs.get(key)?.value !== spec) steps.push(specs.put(key, spec, { owner: "durable" }));
      if (handoffs.get(key) !== undefined) steps.push(handoffs.delete(key));
      return steps;
    });
    return entries?.[0];
  }

  /** Undefined for a restart. */
  private endingAfter(reason: ExitReason, { restart, intensity }: Definition): Ending | undefined {
    const { asked } = this;
    const done = reason.kind === "normal" && this.instance?.speaksForItself !== false;
    const orderly = reason.kind === "normal" || reason.kind === "shutdown";
    const restarts = restart === "permanent" || (restart === "transient" && !orderly);
    // A worker may finish by itself over the messages that wait ahead of its move.
    if (asked === "move" && !restarts && (done || !orderly)) return done ? "erase" : "retire";
    if (asked !== undefined) return asked;
    if (!restarts) return done ? "erase" : "retire";
    this.finished = undefined;
    if (!this.claim.held || this.mayRestart(intensity)) return undefined;
    this.failure = new WorkerGivenUpError(
      this.key,
      intensity,
      reason.kind === "abnormal" ? reason.cause : reason,
    );
    report(`The sworm ${JSON.stringify(this.host.scope.name)} gave up a worker.`, this.failure);
    return "retire";
  }

  private mayRestart({ restarts, period }: Definition["intensity"]): boolean {
    if (restarts === Infinity) return true;
    const time = now();
    this.restarts = [...(this.restarts ?? []).filter((earlier) => time - earlier <= period), time];
    return this.restarts.length <= restarts;
  }

  private stepsFor(ending: Ending | undefined): Step[] {
    const { routes, specs, checkpoints, handoffs } = this.host.scope.tables;
    const { key, spec } = this;
    if (ending === "erase") return [routes, specs, checkpoints, handoffs].map((table) => table.delete(key));
    if (ending === "retire") return [routes.delete(key), specs.delete(key)];
    if (ending === undefined) return [];
    const steps = [routes.delete(key)];
    if (specs.get(key) === undefined) steps.push(specs.put(key, spec as Spec, { owner: "durable" }));
    const handoff = this.instance?.succession.handoff;
    // One that is still stored was never used, and is the latest state.
    if (handoff !== undefined) steps.push(handoff);
    else if (handoffs.get(key) === undefined)
      steps.push(handoffs.put(key, { v: FORMAT }, { owner: "durable" }));
    return steps;
  }

  private dismiss(): void {
    const { instance, asked } = this;
    // With no start under way, `supervise` finds the request before it begins one.
    if (instance === undefined || !this.claim.held) return;
    instance.succession.moving = asked === "move";
    if (instance.serving) instance.stop(REASONS[asked as Ending]);
    const { shutdown } = this.definition as Definition;
    // A start that hangs before it has made a process can only be abandoned.
    const overdue = (): void => (instance.pid === undefined ? this.claim.drop() : kill(instance.pid));
    if (shutdown !== Infinity) this.deadline = startTimer(shutdown, overdue, true);
  }

  private describe(finished: boolean): Started {
    return { subject: this.instance?.subject as Subject<unknown>, id: this.spec?.id, finished };
  }

  private answer(started: Started | undefined): void {
    const { waiters, failure } = this;
    this.waiters = undefined;
    for (const waiter of waiters ?? []) {
      if (failure === undefined) waiter.resolve(started);
      else waiter.reject(failure);
    }
  }

  private ended(reason: ExitReason): void {
    this.deadline?.cancel();
    this.host.ended(this, reason);
    this.answer(this.finished);
  }
}
