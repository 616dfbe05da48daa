import { type ExitReason, isAlive, type Pid, type Subject } from "@rollcall/process";
import {
  createStandIn,
  type PendingCall,
  type Remote,
  SubjectRoute,
  undeliverable,
} from "@rollcall/process/runtime";
import { KILL, LINK, SIGNAL, STOP, UNLINK } from "../wire/frame.js";
import { exportSubject } from "./exports.js";
import type { Peer } from "./peer.js";

const remotes = new WeakMap<Pid, RemoteProcess>();

/** Where a subject lives. `member` is undefined for one of this JavaScript process. */
export interface Place {
  readonly member: string | undefined;
  readonly process: number;
  readonly slot: number;
}

/** Exports the subject if it is local. */
export function placeOf(subject: Subject<never>): Place {
  const { owner } = subject;
  if (owner.node === undefined) return { member: undefined, process: owner.id, slot: exportSubject(subject) };
  return { member: remotes.get(owner)?.peer.id, process: owner.id, slot: slotOf(subject) };
}

export function slotOf(remote: Subject<never>): number {
  return remote instanceof RemoteSubject ? remote.slot : 0;
}

/** Gives the same value for a key for as long as anyone holds that value. */
export class WeakValues<V extends object> {
  private static readonly collected = new FinalizationRegistry<[Map<number, WeakRef<object>>, number]>(
    ([values, key]) => {
      if (values.get(key)?.deref() === undefined) values.delete(key);
    },
  );
  private readonly values = new Map<number, WeakRef<V>>();

  get(key: number): V | undefined {
    return this.values.get(key)?.deref();
  }

  set(key: number, value: V): V {
    this.values.set(key, new WeakRef(value));
    WeakValues.collected.register(value, [this.values, key]);
    return value;
  }

  held(): V[] {
    return [...this.values.values()].flatMap((value) => value.deref() ?? []);
  }
}

/** A process of another node: its stand-in, and the carrying over of what is done to that. */
export class RemoteProcess implements Remote {
  readonly pid: Pid;
  private inboxes: WeakValues<RemoteSubject> | undefined = undefined;

  constructor(
    readonly peer: Peer,
    id: number,
  ) {
    this.pid = createStandIn(peer.member.name, id, this);
    remotes.set(this.pid, this);
  }

  subject(slot: number): Subject<unknown> {
    if (slot === 0) return this.pid;
    this.inboxes ??= new WeakValues();
    return this.inboxes.get(slot) ?? this.inboxes.set(slot, new RemoteSubject(this.pid, this.peer, slot));
  }

  post(message: unknown, call: PendingCall | undefined): void {
    this.peer.post(this.pid, 0, message, call);
  }

  watch(): void {
    this.peer.watches.watch(this.pid);
  }

  link(from: Pid): void {
    this.watch();
    // Begun here, not when the other node asks, so that an exit straight after the link keeps its reason.
    this.peer.watches.report(from);
    this.peer.signal(LINK, this.pid.id, from);
  }

  unlink(from: Pid): void {
    this.peer.signal(UNLINK, this.pid.id, from);
  }

  signalExit(from: Pid, reason: ExitReason): void {
    this.peer.signal(SIGNAL, this.pid.id, from, reason);
  }

  kill(): void {
    this.peer.signal(KILL, this.pid.id);
  }

  requestStop(reason: ExitReason, from: Pid | undefined): void {
    this.peer.signal(STOP, this.pid.id, from, reason);
  }
}

class RemoteSubject extends SubjectRoute<unknown> {
  constructor(
    readonly owner: Pid,
    private readonly peer: Peer,
    readonly slot: number,
  ) {
    super();
  }

  post(message: unknown, call: PendingCall | undefined): void {
    if (!isAlive(this.owner)) undeliverable(this, message, call);
    else if (call === undefined || call.bind(this.owner)) this.peer.post(this, this.slot, message, call);
  }

  toString(): string {
    return `Subject(${this.owner})`;
  }
}
