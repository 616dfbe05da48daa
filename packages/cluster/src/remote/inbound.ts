import { type ExitReason, isPid, kill, type Pid, type Subject } from "@rollcall/process";
import {
  checkReason,
  linkFromRemote,
  type PendingCall,
  post,
  requestStop,
  signalExit,
  unlinkFromRemote,
} from "@rollcall/process/runtime";
import { MalformedDataError } from "../errors.js";
import type { Core } from "../node/core.js";
import { count, decode, type Resolver, text } from "../wire/decode.js";
import * as kinds from "../wire/frame.js";
import type { Wire } from "../wire/tags.js";
import { findExported } from "./exports.js";
import type { Peer } from "./peer.js";

/** Carries out what one other node asks for. */
export class Inbound implements Resolver {
  /** Whom the message being decoded is for, to name in its calls' errors. */
  private target: Subject<never> | undefined = undefined;
  private abandoned = false;

  constructor(
    private readonly core: Core,
    private readonly peer: Peer,
  ) {}

  deliver(items: readonly kinds.Item[]): void {
    this.abandoned = false;
    for (const item of items) {
      if (this.abandoned) return;
      this.handle(item);
    }
  }

  /** The round has ended, so the rest of the frame being delivered belongs to nothing. */
  abandon(): void {
    this.abandoned = true;
  }

  subject(member: string, process: number, slot: number): Subject<unknown> {
    return this.core.peers.subject(member, process, slot);
  }

  replyTo(id: number): PendingCall {
    return this.peer.calls.accept(id, this.target ?? this.core.pid);
  }

  private handle(item: kinds.Item): void {
    const { peer } = this;
    switch (item[0]) {
      case kinds.MESSAGE:
        this.post(this.core.peers.local(count(item[1]), count(item[2])), item);
        break;
      case kinds.ROUTED: {
        const owner = findExported(count(item[1]), count(item[2]));
        const taken =
          owner !== undefined && this.core.replica.takes(text(item[6]), text(item[7]), count(item[8]));
        peer.parcels.arrived(count(item[5]), taken);
        if (taken) this.post(owner, item);
        break;
      }
      case kinds.REPLY:
      case kinds.FAILURE:
        this.answer(count(item[1]), item[0] === kinds.REPLY, decode(item[2], this));
        break;
      case kinds.SERVICE: {
        const id = count(item[2]);
        const request = decode(item[3], this);
        this.core.services.handle(
          text(item[1]),
          request,
          peer.member,
          id === 0 ? undefined : this.replyTo(id),
        );
        break;
      }
      case kinds.CANCEL:
        peer.calls.cancelled(count(item[1]));
        break;
      case kinds.BOUNCE:
        peer.parcels.bounced(count(item[1]));
        break;
      case kinds.RECEIPT:
        peer.parcels.receipted(count(item[1]));
        break;
      default:
        this.signal(item[0], count(item[1]), item[2], item[3]);
    }
  }

  private post(to: Subject<unknown>, item: kinds.Item): void {
    const id = count(item[3]);
    this.target = to;
    try {
      post(to, decode(item[4], this), id === 0 ? undefined : this.replyTo(id));
    } finally {
      this.target = undefined;
    }
  }

  private answer(id: number, ok: boolean, outcome: unknown): void {
    const call = this.peer.calls.take(id);
    try {
      if (ok) call?.send(outcome);
      else call?.fail(outcome);
    } catch (error) {
      // It was to be passed on to a third node, whose caller has been told. The channel is sound.
      this.core.problem(error);
    }
  }

  private signal(
    kind: Wire | undefined,
    process: number,
    from: Wire | undefined,
    reason: Wire | undefined,
  ): void {
    const { peer } = this;
    const local = findExported(process, 0)?.owner;
    switch (kind) {
      case kinds.WATCH:
        if (local !== undefined) peer.watches.report(local);
        else peer.signal(kinds.EXITED, process, undefined, { kind: "noproc" });
        break;
      case kinds.UNWATCH:
        peer.watches.stopReporting(process);
        break;
      case kinds.EXITED:
        peer.watches.exited(peer.process(process).pid, this.reason(reason));
        break;
      case kinds.LINK: {
        const other = this.pid(from);
        if (local !== undefined && linkFromRemote(other, local)) peer.watches.watch(other);
        break;
      }
      case kinds.UNLINK:
        if (local !== undefined) unlinkFromRemote(this.pid(from), local);
        break;
      case kinds.SIGNAL:
        if (local !== undefined) signalExit(this.pid(from), local, this.reason(reason));
        break;
      case kinds.KILL:
        if (local !== undefined) kill(local);
        break;
      case kinds.STOP:
        if (local !== undefined)
          requestStop(local, this.reason(reason), from === null ? undefined : this.pid(from));
        break;
      default:
        throw new MalformedDataError("an item has an unknown kind");
    }
  }

  private pid(wire: Wire | undefined): Pid {
    const pid = decode(wire, this);
    if (isPid(pid)) return pid;
    throw new MalformedDataError("a pid was expected");
  }

  private reason(wire: Wire | undefined): ExitReason {
    const reason = decode(wire, this) as ExitReason;
    try {
      return checkReason(reason);
    } catch (cause) {
      throw new MalformedDataError("an exit reason was expected", { cause });
    }
  }
}
