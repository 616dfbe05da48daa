import { LimitReachedError } from "@rollcall/actor";
import { formatKey, type Key, KeyIndex } from "@rollcall/keys";
import type { Owned, Self, Subject } from "@rollcall/process";
import type { Waiter } from "./demand.js";
import { Entry } from "./entry.js";
import { NoWorkerError, RegistryNotRunningError } from "./errors.js";
import { Line } from "./line.js";
import type { StartWorker } from "./types.js";

export interface Settings {
  readonly limit: number;
  readonly queue: number;
  readonly idleTimeout: number;
  readonly shutdown: number | undefined;
}

/**
 * The keys of one registry, and their places under its limit. It outlasts the registry's process: an actor that is
 * still stopping after a restart keeps its key and its place until it has exited.
 */
export class Table {
  readonly entries = new KeyIndex<Entry>();
  /** The entries whose actor is handed out. */
  running = 0;
  /** The registry's process, while it takes starts. */
  host: Self | undefined = undefined;
  /** The entries that have no place yet. Every other entry has one. */
  private readonly line = new Line<Entry>();
  private whenEmpty: (() => void) | undefined = undefined;

  constructor(readonly settings: Settings) {}

  private get full(): boolean {
    return this.entries.size - this.line.size >= this.settings.limit;
  }

  /** Has the waiter wait for the key's next actor, which it starts if nobody has. Throws if that is refused. */
  request(key: Key, waiter: Waiter, startWorker: StartWorker<Key, Owned> | undefined): Entry {
    if (this.host === undefined) throw new RegistryNotRunningError(key);
    const known = this.entries.get(key);
    if (known?.awaited !== undefined) {
      known.awaited.waiters.add(waiter);
      return known;
    }
    if (startWorker === undefined) throw new NoWorkerError(key);
    if (known !== undefined) return known.demand(startWorker, waiter);
    const { full } = this;
    if (full && this.line.size >= this.settings.queue) throw this.refusal(key);
    const entry = new Entry(this, key).demand(startWorker, waiter);
    if (full) this.line.add(entry);
    else entry.admit();
    return entry;
  }

  /** Gives a free key to a process that was started elsewhere. */
  adopt(key: Key, subject: Subject<never>): void {
    if (this.host === undefined) throw new RegistryNotRunningError(key);
    if (this.full) throw this.refusal(key);
    new Entry(this, key).adopt(subject);
  }

  private refusal(key: Key): Error {
    return new LimitReachedError(formatKey(key), this.settings.limit);
  }

  /** Forgets the entry, and gives its place to the first in line. */
  remove(entry: Entry): void {
    this.entries.delete(entry.key);
    const next = this.line.delete(entry) || this.host === undefined ? undefined : this.line.first;
    if (next !== undefined) {
      this.line.delete(next);
      next.admit();
    }
    if (this.entries.size > 0) return;
    this.whenEmpty?.();
    this.whenEmpty = undefined;
  }

  /** Refuses whoever waits, and has every actor stop. Nothing is handed out from now on. */
  close(): void {
    if (this.host === undefined) return;
    this.host = undefined;
    for (const entry of this.entries.values()) entry.close();
  }

  /** Undefined if the last actor has exited already. */
  emptied(): Promise<void> | undefined {
    if (this.entries.size === 0) return undefined;
    return new Promise((resolve) => {
      this.whenEmpty = resolve;
    });
  }
}
