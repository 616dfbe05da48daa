import { type Address, CalleeDownError, isAlive, isPid, type Pid } from "@rollcall/process";
import { type PendingCall, relayCall } from "@rollcall/process/runtime";
import { NodeUnreachableError } from "../errors.js";
import { CANCEL, EXITED, FAILURE, REPLY } from "../wire/frame.js";
import type { Peer } from "./peer.js";

/** Whom a call was handed to: a process, a service, or nobody in particular if it only rode along in a message. */
type Callee = Pid | "service" | undefined;

/** The calls that are open between this node and one other, in both directions. */
export class Calls {
  private outgoing = new Map<number, { readonly call: PendingCall; readonly callee: Callee }>();
  private incoming = new Map<number, PendingCall>();
  private lastId = 0;

  constructor(private readonly peer: Peer) {}

  get size(): number {
    return this.outgoing.size + this.incoming.size;
  }

  /** 0 where there is nothing to wait for: a settled call would never be cancelled, and so be kept over there. */
  reserve(call: PendingCall | undefined): number {
    return call === undefined || call.settled ? 0 : ++this.lastId;
  }

  /** Waits for the other node's answer. Call it before the item that carries the call is pushed. */
  expect(id: number, call: PendingCall, callee: Callee): void {
    if (id === 0) return;
    this.outgoing.set(id, { call, callee });
    call.whenSettled(() => {
      if (this.outgoing.delete(id)) this.peer.signal(CANCEL, id);
    });
  }

  /** Stops waiting, and gives the call if it was still open. */
  take(id: number): PendingCall | undefined {
    const entry = this.outgoing.get(id);
    this.outgoing.delete(id);
    return entry?.call;
  }

  /** The local `replyTo` of a call that the other node made. */
  accept(id: number, to: Address<never>): PendingCall {
    const { incoming } = this;
    let call = incoming.get(id);
    if (call === undefined) {
      call = relayCall(to, (ok, outcome) => {
        if (!incoming.delete(id) || incoming !== this.incoming) return;
        if (ok) this.reply(id, outcome);
        else this.refuse(id, outcome);
      });
      if (id === 0) call.send(undefined);
      else incoming.set(id, call);
    }
    return call;
  }

  cancelled(id: number): void {
    const call = this.incoming.get(id);
    this.incoming.delete(id);
    call?.send(undefined);
  }

  broken(): void {
    const { outgoing, incoming } = this;
    this.outgoing = new Map();
    this.incoming = new Map();
    for (const call of incoming.values()) call.send(undefined);
    for (const { call, callee } of outgoing.values()) {
      if (callee === "service") call.fail(new NodeUnreachableError(this.peer.member.name));
      else if (callee !== undefined) call.fail(new CalleeDownError(callee, { kind: "noconnection" }));
    }
  }

  private reply(id: number, reply: unknown): void {
    try {
      const { wire, size } = this.peer.encode(reply);
      this.peer.push([REPLY, id, wire], size);
    } catch (error) {
      this.refuse(id, error);
      throw error;
    }
  }

  private refuse(id: number, error: unknown): void {
    if (
      error instanceof CalleeDownError &&
      isPid(error.pid) &&
      error.pid.node === undefined &&
      !isAlive(error.pid)
    ) {
      // A caller that hears of the exit must not go on to find the process under its names.
      this.peer.signal(EXITED, error.pid.id, undefined, error.reason);
    }
    const { wire, size } = this.peer.encodeSomehow(error, (standIn) => standIn);
    this.peer.push([FAILURE, id, wire], size);
  }
}
