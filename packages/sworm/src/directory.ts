import { stop } from "@rollcall/actor";
import type { Member } from "@rollcall/cluster";
import type { Key } from "@rollcall/keys";
import { isAlive, type Pid, type Subject } from "@rollcall/process";
import { SwormNotRunningError, UnknownWorkerError } from "./errors.js";
import type { Places } from "./places.js";
import type { Answer, Question, Started, StartQuestion } from "./protocol.js";
import { FORMAT, newerFormatOf, type Spec } from "./records.js";
import { backOff, isPassing } from "./retry.js";
import type { Scope } from "./scope.js";
import { DEFAULT_WORKER, type Settings } from "./settings.js";

const ON_DEMAND: Spec = { v: FORMAT, worker: DEFAULT_WORKER };

/**
 * Finds, starts and stops keys on whichever node. The replica says whom to ask; whoever is asked may know better,
 * and then the replica is brought up to date and read again. So every operation is a loop that its signal ends.
 */
export class Directory {
  open = true;

  constructor(
    private readonly scope: Scope,
    private readonly workers: Settings["workers"],
    private readonly places: Places,
  ) {}

  /** Whether the key's start is held up for want of a host, and of which worker. */
  unhosted(key: Key, wanted: Spec): string | undefined {
    const { runtime, tables } = this.scope;
    const { worker } = tables.specs.get(key)?.value ?? wanted;
    const waiting = runtime.holdsLease() && (tables.claims.get(key) ?? tables.routes.get(key)) === undefined;
    return waiting && this.places.nodesFor(worker).length === 0 ? worker : undefined;
  }

  /** The key's owner, after registering `wanted` if the key was free. */
  async ensure(key: Key, wanted: Spec, signal: AbortSignal): Promise<Started> {
    for (let attempts = 0; ; attempts++) {
      await this.before(attempts, signal);
      const started = await this.tryStart(
        { type: "start", key, wanted, forMessage: false },
        attempts > 0,
        signal,
      );
      if (started === undefined) continue;
      // This node reads its own writes.
      if (this.scope.tables.routes.get(key)?.owner !== started.subject) await this.catchUp(signal);
      const own = wanted.id !== undefined && started.id === wanted.id;
      if (started.finished || own || isAlive(started.subject.owner)) return started;
    }
  }

  /** For the router, whose replica is current. False if the key has no owner and is not about to have one. */
  async locate(key: Key, signal: AbortSignal, demanded: boolean): Promise<boolean> {
    const { claims, routes, specs } = this.scope.tables;
    const question = { type: "start", key, wanted: ON_DEMAND, forMessage: true } as const;
    // The messages go as soon as there is a route. To carry on after that could revive a key that has been stopped.
    let routed = routes.get(key) !== undefined;
    const unwatch = this.scope.watch(key, () => {
      routed ||= routes.get(key) !== undefined;
    });
    try {
      for (let attempts = 0; !routed; ) {
        if (!this.open) throw new SwormNotRunningError(this.scope.name);
        if (specs.get(key) !== undefined || (!demanded && claims.get(key) !== undefined)) {
          // A registered worker is restarted unasked.
          await this.scope.changed(key, signal);
          continue;
        }
        if (!demanded) return false;
        const started = await this.tryStart(question, true, signal);
        if (started !== undefined) return !started.finished;
        await this.before(++attempts, signal);
      }
      return true;
    } finally {
      unwatch();
    }
  }

  /** Undefined if it must be tried again. Nothing is concluded from the replica alone unless that is `current`. */
  private async tryStart(
    question: StartQuestion & { wanted: Spec },
    current: boolean,
    signal: AbortSignal,
  ): Promise<Started | undefined> {
    const { claims, routes, specs } = this.scope.tables;
    const { key, wanted } = question;
    const holder = claims.get(key)?.holder;
    if (holder !== undefined) {
      return this.ask(holder, { ...question, wanted: undefined }, signal) as Promise<Started | undefined>;
    }
    const existing = routes.get(key)?.owner;
    if (existing !== undefined)
      return current ? { subject: existing, id: undefined, finished: false } : undefined;
    const newer = newerFormatOf(this.scope.tables, key);
    if (newer !== undefined) throw newer;
    const stored = specs.get(key)?.value;
    if (stored === undefined && !this.workers.has(wanted.worker)) {
      if (!current) return undefined;
      throw new UnknownWorkerError(key, wanted.worker, [...this.workers.keys()]);
    }
    const place = this.places.of(key, (stored ?? wanted).worker);
    if (place !== undefined) return this.ask(place, question, signal) as Promise<Started | undefined>;
    if (current) await this.scope.changed(key, signal);
    return undefined;
  }

  /** Ends the key's registration, or with `only`, that subject's. An existing process is stopped only if `stops`. */
  async remove(
    key: Key,
    only: Subject<never> | undefined,
    stops: boolean,
    signal: AbortSignal,
  ): Promise<boolean> {
    const { claims, routes, specs, checkpoints, handoffs } = this.scope.tables;
    // An attempt whose answer was lost may have done the work.
    let found = false;
    for (let attempts = 1; ; attempts++) {
      await this.before(attempts, signal);
      const holder = claims.get(key)?.holder;
      const route = routes.get(key);
      if (only !== undefined && route?.owner !== only) return found;
      if (holder !== undefined) {
        found ||= specs.get(key) !== undefined;
        const stopped = await this.ask(holder, { type: "stop", key, only }, signal);
        if (stopped === undefined) continue;
        await this.catchUp(signal);
        return stopped === true;
      }
      const stored = [specs, checkpoints, handoffs].filter((table) => table.get(key) !== undefined);
      if (route === undefined && stored.length === 0) return found;
      found ||= (route ?? specs.get(key)) !== undefined;
      if (route?.owner !== undefined && stops) await stop(route.owner, { signal });
      const steps = [
        claims.check(key, "absent"),
        route === undefined || stops
          ? routes.check(key, "absent")
          : routes.delete(key, { token: route.token }),
        ...(only === undefined ? [specs, checkpoints, handoffs].map((table) => table.delete(key)) : []),
      ];
      const result = await this.passing(this.scope.runtime.write(steps, { signal, timeout: Infinity }));
      // A name that was taken again as soon as its process had stopped is someone else's.
      if (result?.ok || (route !== undefined && stops)) return found;
    }
  }

  /** Asks the node that a process runs on. False if that process or its sworm has gone. */
  async askNodeOf(pid: Pid, question: Question, signal: AbortSignal): Promise<boolean> {
    const { runtime, tables, node } = this.scope;
    for (let attempts = 0; ; attempts++) {
      await this.before(attempts, signal);
      const member = runtime.memberOf(pid);
      if (member === undefined || tables.hosts.get(member.name) === undefined) {
        if (attempts === 0) continue;
        return false;
      }
      const answer = await this.ask(member, question, signal);
      if (answer === undefined) continue;
      if (member.name !== node.name) await this.catchUp(signal);
      return answer === true;
    }
  }

  /** Undefined if the node could not be asked, or said to look again. */
  private ask(node: Member, question: Question, signal: AbortSignal): Promise<Answer> {
    return this.passing(this.scope.service.request(node, question, { signal, timeout: Infinity }));
  }

  /** What comes before each attempt. Every one but the very first reads a current replica. */
  private async before(attempts: number, signal: AbortSignal): Promise<void> {
    if (attempts > 0) {
      await backOff(attempts - 1);
      await this.catchUp(signal);
    }
    signal.throwIfAborted();
    if (!this.open) throw new SwormNotRunningError(this.scope.name);
  }

  private catchUp(signal: AbortSignal): Promise<void> {
    return this.scope.runtime.sync({ signal, timeout: Infinity });
  }

  private async passing<T>(attempt: Promise<T>): Promise<T | undefined> {
    try {
      return await attempt;
    } catch (error) {
      if (isPassing(error)) return undefined;
      throw error;
    }
  }
}
