import { now } from "@rollcall/process";
import type {
  CommitReply,
  ConnectOptions,
  JoinReply,
  JoinRequest,
  LogChange,
  LogEntry,
  Outcome,
  Refusal,
  RenewReply,
  RestoreRequest,
  Session,
  Snapshot,
  Transaction,
} from "../backend.js";
import { EngineUnavailableError } from "../errors.js";
import { randomId } from "../member-id.js";

import { Records } from "./records.js";

const LOG_ENTRIES = 1024;

interface Lease {
  readonly name: string;
  readonly instance: string;
  expires: number;
  batch: number;
  outcomes: readonly Outcome[];
}

// Shared by all engines, so that positions grow across a wipe even while the clock stands still.
let highestPosition = 0;

/** One namespace's coordination. */
export class Engine {
  private epoch = "";
  private position = 0;
  private lease = 0;
  private recoveredAt = 0;
  private completeUpTo = 0;
  private suspect = false;
  private records = new Records();
  private log: LogEntry[] = [];
  private readonly leases = new Map<string, Lease>();

  constructor(private readonly announce: (entry: LogEntry) => void) {}

  /** What a replica that stopped following now would hold once promoted. */
  replica(): Engine {
    const copy = new Engine(this.announce);
    copy.epoch = this.epoch;
    copy.position = this.position;
    copy.recoveredAt = this.recoveredAt;
    copy.completeUpTo = this.completeUpTo;
    copy.suspect = true;
    for (const record of this.records.byKey.values()) copy.records.set(record);
    return copy;
  }

  join({ name, instance, lease }: ConnectOptions, { seen, resume, replaces }: JoinRequest): JoinReply {
    const behind = seen?.epoch === this.epoch && seen.position > this.position;
    if (this.epoch === "" || this.suspect || behind)
      this.beginEpoch(lease, this.suspect || seen !== undefined);
    this.reap();
    if (replaces !== undefined) this.end(replaces);
    if (lease !== this.lease && this.leases.size > 0) return { status: "leaseDiffers", lease: this.lease };
    this.lease = lease;

    const expires = now() + lease;
    const joined = { status: "joined", epoch: this.epoch, recovering: this.recovering() } as const;
    for (const [member, held] of this.leases) {
      if (held.name !== name) continue;
      if (held.instance !== instance) return { status: "nameTaken", remaining: held.expires - now() };
      held.expires = expires;
      return { ...joined, member };
    }
    const position = Math.max(this.position, seen?.position ?? 0) + 1;
    const member = (joined.recovering > 0 && resume) || `${position}/${instance}/${name}`;
    this.leases.set(member, { name, instance, expires, batch: 0, outcomes: [] });
    this.append(position, [{ type: "up", member }]);
    return { ...joined, member };
  }

  renew(session: Session): Refusal | RenewReply {
    const lease = this.admit(session);
    if ("status" in lease) return lease;
    lease.expires = now() + this.lease;
    const first = Math.min(...Array.from(this.leases.values(), ({ expires }) => expires));
    return {
      status: "ok",
      position: this.position,
      recovering: this.recovering(),
      nextExpiry: first - now(),
    };
  }

  commit(session: Session, batch: number, transactions: readonly Transaction[]): Refusal | CommitReply {
    const lease = this.admit(session);
    if ("status" in lease) return lease;
    if (this.recovering() > 0) return { status: "recovering" };
    if (transactions.length === 0) return { status: "ok", position: this.position, outcomes: [] };
    if (batch < lease.batch) throw new EngineUnavailableError(`Batch ${batch} came after a later one.`);
    if (batch === lease.batch) return { status: "ok", position: this.position, outcomes: lease.outcomes };

    const changes: LogChange[] = [];
    let to = this.position;
    lease.batch = batch;
    lease.outcomes = transactions.map((transaction) => {
      const before = changes.length;
      const outcome = this.records.transact(transaction, to + 1, (id) => this.leases.has(id), changes);
      if (changes.length > before) to++;
      return outcome;
    });
    const entry = changes.length > 0 ? this.append(to, changes) : undefined;
    return { status: "ok", position: this.position, outcomes: lease.outcomes, entry };
  }

  restore(session: Session, { asOf, records, complete, deleted }: RestoreRequest): boolean {
    if ("status" in this.admit(session) || this.recovering() === 0) return false;
    for (const record of records) {
      const wanted = record.holder === "" ? asOf > this.completeUpTo : record.holder === session.member;
      if (wanted && record.version > (this.records.byKey.get(record.key)?.version ?? 0))
        this.records.set(record);
    }
    for (const key of deleted) {
      const record = this.records.byKey.get(key);
      if (record?.holder === "" && record.version <= asOf) this.records.delete(key);
    }
    if (complete) this.completeUpTo = Math.max(this.completeUpTo, asOf);
    return true;
  }

  readLog(after: number): LogEntry[] {
    const start = this.log.findIndex((entry) => entry.from === after);
    return start < 0 ? [] : this.log.slice(start);
  }

  snapshot(): Snapshot {
    const { epoch, position } = this;
    const members = [...this.leases.keys()];
    return { epoch, position, end: position, members, records: [...this.records.byKey.values()] };
  }

  leave(session: Session): void {
    if ("status" in this.admit(session)) return;
    this.end(session.member);
    if (this.leases.size === 0) this.log = [];
  }

  private admit({ member, epoch, position }: Session): Refusal | Lease {
    if (this.suspect || epoch !== this.epoch || position > this.position) return { status: "lost" };
    this.reap();
    return this.leases.get(member) ?? { status: "expired" };
  }

  private beginEpoch(lease: number, recover: boolean): void {
    const durable = [...this.records.byKey.values()].filter(({ holder }) => holder === "");
    this.records = new Records();
    for (const record of durable) this.records.set(record);
    this.leases.clear();
    this.log = [];
    if (this.recovering() === 0) this.completeUpTo = this.position;
    this.epoch = randomId(8);
    this.suspect = false;
    this.recoveredAt = recover ? now() + lease : 0;
    this.advance(Math.max(highestPosition, Date.now() * 1000));
  }

  private recovering(): number {
    return this.recoveredAt === 0 ? 0 : Math.max(0, this.recoveredAt - now());
  }

  private reap(): void {
    const time = now();
    for (const [member, { expires }] of this.leases) if (expires <= time) this.end(member);
  }

  private end(member: string): void {
    if (!this.leases.delete(member)) return;
    this.records.dropHolder(member);
    this.append(this.position + 1, [{ type: "down", member }]);
  }

  private advance(position: number): void {
    this.position = position;
    highestPosition = Math.max(highestPosition, position);
  }

  private append(to: number, changes: LogChange[]): LogEntry {
    const entry = { epoch: this.epoch, from: this.position, to, changes };
    this.advance(to);
    if (this.log.push(entry) >= 2 * LOG_ENTRIES) this.log = this.log.slice(LOG_ENTRIES);
    this.announce(entry);
    return entry;
  }
}
