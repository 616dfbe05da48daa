import { decodeKey } from "@rollcall/keys";
import { type Address, now, type Subject, type Timer } from "@rollcall/process";
import { type PendingCall, post, startTimer, undeliverable } from "@rollcall/process/runtime";
import { TICKS_PER_LEASE } from "../node/options.js";
import type { Fate } from "../remote/parcels.js";
import type { Peer } from "../remote/peer.js";
import { slotOf } from "../remote/stand-ins.js";
import type { Row } from "../store/row.js";
import { ROUTED } from "../wire/frame.js";
import type { TableRouter } from "./router.js";

/** A message on its way to a key. */
export class Parcel {
  /** When a plain message stops waiting; set the first time that it has to. */
  expires: number | undefined = undefined;
  timer: Timer | undefined = undefined;

  constructor(
    readonly message: unknown,
    readonly call: PendingCall | undefined,
    readonly name: Address<never>,
    readonly demands: boolean,
  ) {}
}

/**
 * One key's unfinished messages. Those in flight all took one route, and nothing takes another until each of
 * them is accounted for, so one that comes back still goes ahead of everything sent after it.
 */
export class Lane {
  private waiting: Set<Parcel> | undefined = undefined;
  private returned: Parcel[] | undefined = undefined;
  private inFlight = 0;
  private token = 0;
  private peer: Peer | undefined = undefined;
  private refusedToken = 0;
  /** Runs while the route's node is not listening. */
  private rest: Timer | undefined = undefined;
  private followers: (() => void)[] | undefined = undefined;
  private search: AbortController | undefined = undefined;

  constructor(
    private readonly router: TableRouter,
    private readonly key: string,
  ) {}

  /** Throws if the message has to travel now and cannot. */
  post(parcel: Parcel): void {
    try {
      const row = this.waiting?.size ? undefined : this.usableRoute();
      if (row === undefined) this.hold(parcel);
      else this.send(row, parcel);
    } finally {
      this.pump();
    }
  }

  /** Resolves once no message waits here, so that what is then sent straight to the owner overtakes none. */
  clear(): Promise<void> | undefined {
    if (!this.waiting?.size && this.returned === undefined) return undefined;
    return new Promise((resolve) => {
      this.followers ??= [];
      this.followers.push(resolve);
    });
  }

  routeChanged(): void {
    this.rest?.cancel();
    this.rest = undefined;
    // Not inside the replica's step, where the route's old node may not have been given up yet.
    queueMicrotask(() => this.pump());
  }

  askForReceipts(): void {
    if (this.inFlight > 0) this.peer?.channel.ping();
  }

  private route(): Row | undefined {
    const row = this.router.route(this.key);
    return row?.token === this.refusedToken ? undefined : row;
  }

  private usableRoute(): Row | undefined {
    if (this.rest !== undefined || this.returned !== undefined) return undefined;
    const row = this.route();
    return this.inFlight === 0 || row?.token === this.token ? row : undefined;
  }

  private pump(): void {
    if (this.inFlight === 0 && this.returned !== undefined) this.requeue(this.returned);
    for (const parcel of this.waiting ?? []) {
      const row = this.usableRoute();
      // A backlog goes out in parts: all at once, it could overflow the node's buffer again and again.
      if (row === undefined || (this.inFlight > 0 && this.peer?.channel.crowded)) break;
      if (!this.take(parcel)) continue;
      try {
        this.send(row, parcel);
      } catch (error) {
        this.giveUp(parcel, error);
      }
    }
    if (this.waiting?.size || this.returned !== undefined) {
      if (this.inFlight > 0) this.askForReceipts();
      else if (this.search === undefined && this.rest === undefined) void this.find();
      return;
    }
    if (this.followers !== undefined) for (const follow of this.followers.splice(0)) follow();
    if (this.inFlight === 0 && this.search === undefined) {
      this.rest?.cancel();
      this.router.close(this.key, this);
    } else if (this.router.flushes.size > 0) {
      this.askForReceipts();
    }
  }

  private send(row: Row, parcel: Parcel): void {
    const { core, table } = this.router;
    const { message, call } = parcel;
    const owner = row.owner as Subject<unknown>;
    if (owner.owner.node === undefined) {
      post(owner, message, call);
      return;
    }
    const peer = core.peers.get(row.record.holder);
    const callId = peer.calls.reserve(call);
    const { wire, size } = peer.encode(message, call, callId);
    // The call is not bound to the stand-in, whose exit can be heard of before the message comes back.
    if (call !== undefined) peer.calls.expect(callId, call, owner.owner);
    const id = peer.parcels.add(callId, (fate) => this.settled(parcel, fate));
    this.inFlight++;
    this.token = row.token;
    this.peer = peer;
    peer.push(
      [ROUTED, owner.owner.id, slotOf(owner), callId, wire, id, table.name, this.key, row.token],
      size,
    );
  }

  private settled(parcel: Parcel, fate: Fate): void {
    this.inFlight--;
    if (fate !== "spent") {
      this.returned ??= [];
      this.returned.push(parcel);
    }
    if (fate === "refused") {
      this.refusedToken = this.token;
    } else if (fate === "unsent" && this.route()?.token === this.token) {
      const wake = (): void => this.routeChanged();
      this.rest ??= startTimer(this.router.core.settings.lease / TICKS_PER_LEASE, wake, false);
    }
    if (this.inFlight === 0 || fate === "refused") this.pump();
  }

  private requeue(returned: readonly Parcel[]): void {
    const later = this.waiting ?? [];
    this.returned = undefined;
    this.waiting = new Set();
    for (const parcel of returned) this.hold(parcel);
    for (const parcel of later) this.waiting.add(parcel);
  }

  private hold(parcel: Parcel): void {
    const { router } = this;
    const { call } = parcel;
    if (call?.settled) return;
    const refusal = router.admit();
    if (refusal !== undefined) {
      this.giveUp(parcel, refusal);
      return;
    }
    this.waiting ??= new Set();
    this.waiting.add(parcel);
    const leave = (): void => {
      if (!this.take(parcel)) return;
      this.giveUp(parcel, undefined);
      if (this.waiting?.size === 0) this.search?.abort();
      this.pump();
    };
    if (call !== undefined) {
      call.whenSettled(leave);
    } else {
      parcel.expires ??= now() + router.patience;
      parcel.timer = startTimer(Math.max(0, parcel.expires - now()), leave, false);
    }
  }

  private take(parcel: Parcel): boolean {
    if (!this.waiting?.delete(parcel)) return false;
    parcel.timer?.cancel();
    this.router.waiting--;
    return true;
  }

  private giveUp({ name, message, call }: Parcel, error: unknown): void {
    if (error !== undefined && call === undefined) this.router.core.problem(error);
    undeliverable(name, message, call, error);
  }

  /** Asks the engine, and then the add-on. Only messages from before it asked can be failed by the answer. */
  private async find(): Promise<void> {
    const { core, locate } = this.router;
    const search = new AbortController();
    const { signal } = search;
    const askers = [...(this.waiting ?? [])];
    const fail = (error: unknown): void => {
      for (const parcel of askers) if (this.take(parcel)) this.giveUp(parcel, error);
    };
    this.search = search;
    try {
      await core.committer.write([], { timeout: Infinity, signal });
      if (this.route() === undefined && this.waiting?.size) {
        // An owner that refuses messages is on its way out, and what becomes of its entry is the next news.
        if (this.router.hasOwner(this.key))
          this.rest ??= startTimer(core.settings.lease, () => this.routeChanged(), false);
        else if (
          !(await locate?.(
            decodeKey(this.key),
            signal,
            askers.some(({ demands }) => demands),
          )) &&
          this.route() === undefined
        )
          fail(undefined);
      }
    } catch (error) {
      if (!signal.aborted) fail(error);
    }
    this.search = undefined;
    this.pump();
  }
}
