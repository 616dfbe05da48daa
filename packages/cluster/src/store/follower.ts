import type { Coordination, LogEntry, Snapshot, StoredRecord } from "../backend.js";
import type { Core } from "../node/core.js";

/** Entries kept while the replica catches up, so that a busy log cannot be trimmed past a slow snapshot. */
const MOST_AHEAD = 50_000;

/** Keeps the replica up with the log. While there is no epoch to follow, the replica stands still. */
export class Follower {
  /** The highest position known to exist in the epoch last followed. */
  private highest = 0;
  private highestEpoch = "";
  private epoch: string | undefined = undefined;
  /** Grows whenever following stops, so that an answer from before is not applied. */
  private generation = 0;
  private catchingUp = false;
  private readonly ahead = new Map<number, LogEntry>();
  private waiters: { readonly position: number; readonly done: (reached: boolean) => void }[] = [];

  constructor(private readonly core: Core) {}

  get following(): boolean {
    return this.epoch !== undefined;
  }

  seenIn(epoch: string): number {
    return epoch === this.highestEpoch ? this.highest : 0;
  }

  follow(epoch: string, position: number): void {
    if (epoch !== this.highestEpoch) this.highest = 0;
    this.epoch = this.highestEpoch = epoch;
    this.heard(position);
  }

  halt(): void {
    this.epoch = undefined;
    this.generation++;
    this.ahead.clear();
    for (const { done } of this.waiters.splice(0)) done(false);
  }

  /** Calls back in order: with true once the replica is at the position, with false if following stops first. */
  reach(position: number, done: (reached: boolean) => void): void {
    this.waiters.push({ position, done });
    this.heard(position);
  }

  offer(entry: LogEntry): void {
    if (entry.epoch !== this.epoch) return;
    if (entry.to > this.core.replica.position || !this.inEpoch) this.ahead.set(entry.from, entry);
    if (this.ahead.size > MOST_AHEAD) this.ahead.delete(this.ahead.keys().next().value as number);
    this.heard(entry.to);
  }

  private get inEpoch(): boolean {
    return this.core.replica.epoch === this.epoch;
  }

  private get behind(): boolean {
    return this.following && (!this.inEpoch || this.core.replica.position < this.highest);
  }

  private heard(position: number): void {
    this.highest = Math.max(this.highest, position);
    this.advance();
    if (this.behind && !this.catchingUp) void this.catchUp();
  }

  private advance(): void {
    const { replica } = this.core;
    while (this.inEpoch) {
      const entry = this.ahead.get(replica.position);
      if (entry === undefined) break;
      this.ahead.delete(entry.from);
      replica.apply(entry);
    }
    while (this.inEpoch && (this.waiters[0]?.position ?? Infinity) <= replica.position)
      this.waiters.shift()?.done(true);
  }

  /** Gives up at the first failure: the next renewal starts it again. */
  private async catchUp(): Promise<void> {
    const { core, generation } = this;
    const engine = core.connection?.coordination;
    this.catchingUp = true;
    try {
      while (engine !== undefined && this.behind && generation === this.generation) {
        const from = core.replica.position;
        if (this.inEpoch) {
          const entries = await engine.readLog(from);
          if (generation !== this.generation) break;
          for (const entry of entries) this.offer(entry);
          if (core.replica.position > from) continue;
        }
        if (!(await this.loadSnapshot(engine, generation))) break;
      }
    } catch (error) {
      core.engineFailed(error);
    }
    this.catchingUp = false;
    if (generation !== this.generation && this.behind) void this.catchUp();
  }

  private async loadSnapshot(engine: Coordination, generation: number): Promise<boolean> {
    const snapshot = await engine.snapshot();
    if (snapshot.epoch !== this.epoch) return false;
    const state = new Folding(snapshot);
    while (state.position < snapshot.end) {
      const pushed = this.ahead.get(state.position);
      const entries = pushed === undefined ? await engine.readLog(state.position) : [pushed];
      if (entries[0]?.epoch !== snapshot.epoch) return false;
      for (const entry of entries) state.fold(entry);
    }
    const { replica } = this.core;
    if (generation !== this.generation) return false;
    if (this.inEpoch && state.position <= replica.position) return !this.behind;
    this.highest = Math.max(this.highest, state.position);
    for (const from of this.ahead.keys()) if (from < state.position) this.ahead.delete(from);
    replica.load(snapshot.epoch, state.position, state.members, state.records);
    this.advance();
    return true;
  }
}

/** A snapshot, being made exact by the entries that were written while it was read. */
class Folding {
  position: number;
  readonly members: Set<string>;
  readonly records = new Map<string, StoredRecord>();

  constructor(snapshot: Snapshot) {
    this.position = snapshot.position;
    this.members = new Set(snapshot.members);
    for (const record of snapshot.records) this.records.set(record.key, record);
  }

  fold(entry: LogEntry): void {
    for (const change of entry.changes) {
      if (change.type === "put") this.records.set(change.record.key, change.record);
      else if (change.type === "delete") this.records.delete(change.key);
      else if (change.type === "up") this.members.add(change.member);
      else this.members.delete(change.member);
    }
    this.position = entry.to;
  }
}
