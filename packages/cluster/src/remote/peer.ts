import type { ExitReason, Pid, Subject } from "@rollcall/process";
import { describeValue, exit, type PendingCall } from "@rollcall/process/runtime";
import type { MemberId } from "../member-id.js";
import type { Core } from "../node/core.js";
import type { Member } from "../node/types.js";
import { type Encoded, encode, type Referrer } from "../wire/encode.js";
import { type Item, MESSAGE } from "../wire/frame.js";
import type { Wire } from "../wire/tags.js";
import { Calls } from "./calls.js";
import { Channel, type Endpoint } from "./channel.js";
import { Inbound } from "./inbound.js";
import { Parcels } from "./parcels.js";
import { RemoteProcess, WeakValues } from "./stand-ins.js";
import { Watches } from "./watches.js";

const noconnection: ExitReason = Object.freeze({ kind: "noconnection" });

/** Another member, and everything that is under way between it and this node. */
export class Peer implements Endpoint {
  readonly member: Member;
  readonly instance: string;
  readonly since: number;
  readonly channel: Channel;
  readonly calls = new Calls(this);
  readonly watches = new Watches(this);
  readonly parcels = new Parcels(this);
  readonly processes = new WeakValues<RemoteProcess>();
  gone = false;
  private readonly inbound: Inbound;

  constructor(
    private readonly core: Core,
    readonly id: string,
    { name, instance, since }: MemberId,
  ) {
    this.member = Object.freeze({ id, name });
    this.instance = instance;
    this.since = since;
    this.channel = new Channel(core, this);
    this.inbound = new Inbound(core, this);
  }

  process(id: number): RemoteProcess {
    const process = this.processes.get(id) ?? this.processes.set(id, new RemoteProcess(this, id));
    if (this.gone) exit(process.pid, noconnection);
    return process;
  }

  post(to: Subject<never>, slot: number, message: unknown, call: PendingCall | undefined): void {
    const id = this.calls.reserve(call);
    const { wire, size } = this.encode(message, call, id);
    if (call !== undefined) this.calls.expect(id, call, to.owner);
    this.push([MESSAGE, to.owner.id, slot, id, wire], size);
  }

  /** Sends an item that is not a message. It never throws: a reason that cannot travel is described instead. */
  signal(kind: number, target: number, from?: Pid, reason?: ExitReason): void {
    const item: Item = [kind, target, from === undefined ? null : this.core.peers.refer(from)];
    if (reason === undefined) {
      this.push(item, 0);
      return;
    }
    const { wire, size } = this.encodeSomehow(reason, (description) =>
      reason.kind === "abnormal" ? { kind: "abnormal", cause: description } : { kind: reason.kind },
    );
    this.push([...item, wire], size);
  }

  push(item: Item, size: number): void {
    if (!this.gone) this.channel.push(item, size);
  }

  /** `call` is the one that the message is the request of, and `id` its number. */
  encode(value: unknown, call?: PendingCall, id = 0): Encoded {
    const referrer: Referrer = {
      subject: this.refer,
      replyTo: (found) => (found === call ? id : this.forward(found)),
    };
    return encode(value, referrer, this.core.settings.maxMessageSize);
  }

  /** For what must arrive in some form. `instead` builds a substitute around an error that describes the value. */
  encodeSomehow(value: unknown, instead: (description: Error) => unknown): Encoded {
    try {
      return this.encode(value);
    } catch {
      const description = new Error(`Could not travel to this node: ${describeValue(value).slice(0, 500)}`);
      return encode(instead(description), { subject: this.refer }, Infinity);
    }
  }

  deliver(items: readonly Item[]): void {
    this.inbound.deliver(items);
  }

  beforeFlush(): void {
    this.parcels.sendReceipt();
  }

  broken(undelivered: readonly Item[]): void {
    this.inbound.abandon();
    const settleParcels = this.parcels.broken(undelivered);
    this.calls.broken();
    this.watches.broken();
    settleParcels();
  }

  tick(): void {
    this.watches.tick();
    this.channel.tick(this.calls.size + this.watches.size + this.parcels.size > 0);
  }

  /** Its lease has ended, or this node has stopped and will never know more. */
  end(): void {
    this.gone = true;
    for (const { pid } of this.processes.held()) exit(pid, noconnection);
    this.channel.restart();
  }

  private readonly refer = (subject: Subject<never>): Wire => this.core.peers.refer(subject);

  private forward(call: PendingCall): number {
    const id = this.calls.reserve(call);
    this.calls.expect(id, call, undefined);
    return id;
  }
}
