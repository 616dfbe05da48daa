import { InitFailedError } from "@rollcall/actor";
import { formatKey, freezeKey, type Key } from "@rollcall/keys";
import {
  type ExitReason,
  InvalidArgumentError,
  isAlive,
  isPid,
  kill,
  type MaybePromise,
  NoProcessError,
  type Owned,
  type Pid,
  type Self,
  type Subject,
  type Timer,
} from "@rollcall/process";
import {
  defaultLabel,
  isStopping,
  newestChild,
  report,
  requestStop,
  runErrand,
  startTimer,
  type Tracker,
  track,
  watchIdle,
} from "@rollcall/process/runtime";
import { Demand, Letter, Onlooker, type Waiter } from "./demand.js";
import { RegistryNotRunningError } from "./errors.js";
import type { Table } from "./table.js";
import type { StartWorker } from "./types.js";

const DEFAULT_SHUTDOWN = 5000;
const shutdown: ExitReason = Object.freeze({ kind: "shutdown" });
const idle: ExitReason = Object.freeze({ kind: "shutdown", detail: "idle" });

/** What an entry needs only while its actor is on the way out. */
interface Departure {
  /** Set once the registry itself has asked for the stop. */
  deadline: Timer | undefined;
  /** Those who wait for the actor after this one. */
  successor: Demand | undefined;
  readonly onGone: (() => void)[];
}

/**
 * One key's life: in line for a place, admitted, starting, then occupied by a process until that exits. A key has
 * one entry and an entry has one process, which is why two actors are never alive for a key.
 */
export class Entry implements Tracker {
  readonly key: Key;
  /** Set only while the actor may be handed out. */
  worker: Owned | undefined = undefined;
  private readonly table: Table;
  private phase: "inLine" | "admitted" | "starting" | "occupied" = "inLine";
  private pid: Pid | undefined = undefined;
  /** The registry's process that started the actor; undefined for one that was registered. */
  private parent: Self | undefined = undefined;
  private attempt: Demand | undefined = undefined;
  private departure: Departure | undefined = undefined;
  private tracking: { detach(): void } | undefined = undefined;
  private shutdown = DEFAULT_SHUTDOWN;

  constructor(table: Table, key: Key) {
    this.table = table;
    this.key = freezeKey(key);
    table.entries.add(this);
  }

  /** The attempt that a newcomer would share, if one has been asked for. */
  get awaited(): Demand | undefined {
    return this.departure === undefined ? this.attempt : this.departure.successor;
  }

  /** Who gets all that has been sent to the key so far, also if that actor is on its way out. */
  lastHolder(): MaybePromise<Subject<never> | undefined> {
    const demand = this.awaited ?? this.attempt;
    return demand === undefined ? this.pid : new Promise((tell) => demand.waiters.add(new Onlooker(tell)));
  }

  demand(startWorker: StartWorker<Key, Owned>, waiter: Waiter): this {
    const demand = new Demand(startWorker);
    demand.waiters.add(waiter);
    if (this.departure === undefined) this.attempt = demand;
    else this.departure.successor = demand;
    return this;
  }

  /** Lets a waiter go that has given up. A start that has its place goes on regardless. False if the waiter stays. */
  withdraw(waiter: Waiter): boolean {
    const { attempt, departure } = this;
    if (departure?.successor?.waiters.delete(waiter)) {
      if (departure.successor.waiters.size === 0) departure.successor = undefined;
      return true;
    }
    // A call that has timed out is still delivered, as it would be had the actor been running.
    const stays = waiter instanceof Letter && this.phase !== "inLine";
    if (stays || !attempt?.waiters.delete(waiter)) return false;
    if (attempt.waiters.size === 0 && this.phase === "inLine") this.vacate();
    return true;
  }

  /** Starts in a turn of the registry's, so that a user's code runs neither on a sender's stack nor inside an exit. */
  admit(): void {
    const { host } = this.table;
    const { attempt } = this;
    this.phase = "admitted";
    // With no host, the registry is closing its entries and has yet to come to this one.
    if (host === undefined) return;
    runErrand(host.pid, () => {
      if (this.attempt === attempt) this.launch(host, attempt as Demand);
    });
  }

  private launch(host: Self, attempt: Demand): void {
    this.phase = "starting";
    this.parent = host;
    try {
      const recipe = attempt.startWorker(this.key);
      if (typeof recipe?.start !== "function") {
        throw new InvalidArgumentError(
          `the worker for ${formatKey(this.key)}`,
          "something with start()",
          recipe,
        );
      }
      this.shutdown = this.table.settings.shutdown ?? recipe.childDefaults?.shutdown ?? DEFAULT_SHUTDOWN;
      const before = newestChild(host.pid);
      const starting = recipe.start(host);
      // Known before init, so that a failed start names the key and one that hangs can be killed.
      const spawned = newestChild(host.pid);
      if (spawned !== before && spawned !== undefined) this.claim(spawned);
      if (this.departure !== undefined) this.startDeadline();
      Promise.resolve(starting).then(
        (worker) => this.started(host, worker),
        (error) => this.failed(error),
      );
    } catch (error) {
      this.failed(
        error instanceof InvalidArgumentError ? error : new InitFailedError(formatKey(this.key), error),
      );
    }
  }

  private claim(pid: Pid): void {
    this.pid = pid;
    defaultLabel(pid, typeof this.key === "string" ? this.key : labelOf(this.key));
  }

  /** Whether the process is the one being started, which may be taking this key as its own name. */
  isStarting(pid: Pid): boolean {
    return this.phase === "starting" && pid === (this.pid ?? newestChild((this.parent as Self).pid));
  }

  private started(host: Self, worker: Owned): void {
    const pid = worker?.owner;
    if (!isPid(pid)) {
      this.failed(
        new InvalidArgumentError("what the worker's start() gives", "something with an owner", worker),
      );
      return;
    }
    if (!isAlive(pid)) {
      this.failed(this.goneAtOnce());
      return;
    }
    if (pid !== this.pid) {
      this.claim(pid);
      // A Startable of the user's own may not have linked.
      host.link(pid);
      if (this.departure !== undefined) this.startDeadline();
    }
    const { attempt } = this;
    const { idleTimeout } = this.table.settings;
    this.attempt = undefined;
    this.occupy(worker);
    if (isStopping(pid)) {
      this.stopping();
      attempt?.reject(this.goneAtOnce());
    } else {
      if (idleTimeout !== Infinity) this.stopWhenIdle(pid, idleTimeout);
      attempt?.resolve(worker);
    }
    if (this.pid === pid && this.departure?.deadline !== undefined) requestStop(pid, shutdown, host.pid);
  }

  private goneAtOnce(): Error {
    return new NoProcessError(
      `the key ${formatKey(this.key)}, whose actor stopped as soon as it had started`,
    );
  }

  private stopWhenIdle(pid: Pid, ms: number): void {
    watchIdle(pid, ms, () => this.dismiss(idle));
  }

  private failed(error: unknown): void {
    // A start that fails must leave no process behind, whatever the Startable.
    if (this.pid !== undefined) kill(this.pid);
    const { attempt } = this;
    this.vacate();
    if (attempt?.heard === false) report(`Could not start ${formatKey(this.key)}.`, error);
    attempt?.reject(error);
  }

  adopt(worker: Owned): void {
    this.pid = worker.owner;
    this.shutdown = this.table.settings.shutdown ?? DEFAULT_SHUTDOWN;
    this.occupy(worker);
    if (isStopping(worker.owner)) this.stopping();
  }

  private occupy(worker: Owned): void {
    this.phase = "occupied";
    this.tracking = track(worker.owner, this);
    if (this.departure !== undefined) return;
    this.worker = worker;
    this.table.running++;
  }

  private hide(): void {
    if (this.worker === undefined) return;
    this.worker = undefined;
    this.table.running--;
  }

  stopping(): Departure {
    this.hide();
    this.departure ??= { deadline: undefined, successor: undefined, onGone: [] };
    return this.departure;
  }

  /** Asks the actor to stop, once it has started, and kills it if it has not by the deadline. */
  private dismiss(reason: ExitReason): void {
    if (this.stopping().deadline !== undefined || this.phase === "admitted") return;
    this.startDeadline();
    const pid = this.pid as Pid;
    if (this.phase === "occupied" && !isStopping(pid)) requestStop(pid, reason, this.table.host?.pid);
  }

  private startDeadline(): void {
    const departure = this.stopping();
    departure.deadline?.cancel();
    const overdue = (): void => this.pid && kill(this.pid);
    departure.deadline = startTimer(this.shutdown, overdue, this.shutdown !== Infinity);
  }

  /** Calls `done` when no actor of this key that exists now is left: with false if there was none to stop. */
  stop(done: (stopped: boolean) => void): void {
    if (this.phase === "inLine") {
      done(false);
      return;
    }
    const stopped = this.departure === undefined;
    this.stopping().onGone.push(() => done(stopped));
    this.dismiss(shutdown);
  }

  /** Frees the key: a process that was registered lives on, and one that the registry started is stopped. */
  free(): void {
    if (this.parent !== undefined) this.dismiss(shutdown);
    else if (this.departure?.deadline === undefined) this.vacate();
  }

  /** The registry is stopping. */
  close(): void {
    const { attempt, departure } = this;
    const successor = departure?.successor;
    this.attempt = undefined;
    if (departure !== undefined) departure.successor = undefined;
    this.free();
    attempt?.reject(new RegistryNotRunningError(this.key));
    successor?.reject(new RegistryNotRunningError(this.key));
  }

  released(): void {
    // Links are told after this, so the registry's process is spared a signal for each exit.
    this.parent?.unlink(this.pid as Pid);
    this.vacate();
  }

  /** The key has no process now. Its successor inherits its place, so that a message is not refused for a stop. */
  private vacate(): void {
    const { departure } = this;
    this.hide();
    this.tracking?.detach();
    this.pid = this.parent = this.tracking = this.departure = undefined;
    this.attempt = departure?.successor;
    if (this.attempt === undefined) this.table.remove(this);
    else this.admit();
    if (departure === undefined) return;
    departure.deadline?.cancel();
    for (const gone of departure.onGone) gone();
  }
}

function labelOf(key: Key): () => string {
  return () => formatKey(key);
}
