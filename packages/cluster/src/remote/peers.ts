import type { Subject } from "@rollcall/process";
import { exit } from "@rollcall/process/runtime";
import { MalformedDataError } from "../errors.js";
import { parseMemberId } from "../member-id.js";
import type { Core } from "../node/core.js";
import type { Resolver } from "../wire/decode.js";
import { unpackFrame } from "../wire/frame.js";
import { SUBJECT, type Wire } from "../wire/tags.js";
import { findExported } from "./exports.js";
import { Peer } from "./peer.js";
import { placeOf, RemoteProcess } from "./stand-ins.js";

const EARLY_FRAMES = 256;

/** The other members that this node has dealings with, and the references by which subjects travel. */
export class Peers implements Resolver {
  private readonly live = new Map<string, Peer>();
  /** Another node can hear of this one's join, and write to it, before the join's own answer is here. */
  private early: Uint8Array[] = [];

  constructor(private readonly core: Core) {}

  get busy(): boolean {
    return [...this.live.values()].some(({ channel }) => channel.busy);
  }

  /** For a member that has gone, a peer whose processes are all dead. */
  get(id: string): Peer {
    let peer = this.live.get(id);
    if (peer === undefined) {
      peer = this.create(id);
      if (this.hasGone(peer)) peer.gone = true;
      else this.live.set(id, peer);
    }
    return peer;
  }

  /** With no lease, a local subject has no member to belong to, and arrives as a dead one. */
  refer(subject: Subject<never>): Wire[] {
    const { member, process, slot } = placeOf(subject);
    return [SUBJECT, member ?? this.core.lease.member ?? this.core.nobody, process, slot];
  }

  subject(member: string, process: number, slot: number): Subject<unknown> {
    if (member === this.core.lease.member) return this.local(process, slot);
    return this.get(member).process(process).subject(slot);
  }

  /** The local subject, or a dead one in its place. */
  local(process: number, slot: number): Subject<unknown> {
    const found = findExported(process, slot);
    if (found !== undefined) return found;
    const dead = new RemoteProcess(this.get(this.core.lease.member ?? this.core.nobody), process);
    exit(dead.pid, { kind: "noproc" });
    return dead.subject(slot);
  }

  receive(bytes: Uint8Array): void {
    const { lease } = this.core;
    lease.check();
    if (lease.member === undefined) {
      if (this.early.length < EARLY_FRAMES) this.early.push(bytes);
      return;
    }
    try {
      const frame = unpackFrame(bytes);
      const peer = frame.to === lease.member ? this.get(frame.from) : undefined;
      if (peer?.gone === false) peer.channel.receive(frame, bytes.length);
    } catch (error) {
      this.core.problem(error);
    }
  }

  joined(): void {
    // What was queued meanwhile names this node's subjects wrongly.
    this.restart();
    for (const bytes of this.early.splice(0)) this.receive(bytes);
  }

  restart(): void {
    for (const { channel } of [...this.live.values()]) channel.restart();
  }

  disconnected(): void {
    for (const { channel } of [...this.live.values()]) channel.break();
  }

  connected(): void {
    for (const { channel } of this.live.values()) channel.schedule();
  }

  tick(): void {
    this.prune();
    for (const peer of this.live.values()) peer.tick();
  }

  prune(): void {
    for (const peer of this.live.values()) {
      if (!this.hasGone(peer)) continue;
      this.live.delete(peer.id);
      peer.end();
    }
    if (!this.core.running) this.early = [];
  }

  private create(id: string): Peer {
    const parts = parseMemberId(id);
    if (parts === undefined) throw new MalformedDataError("a member's id was expected");
    return new Peer(this.core, id, parts);
  }

  private hasGone({ id, instance, since }: Peer): boolean {
    const { replica, running } = this.core;
    return (
      !running || instance === this.core.instance || (since <= replica.position && !replica.members.has(id))
    );
  }
}
