import { afterEventLoopTurn } from "@rollcall/process/runtime";
import { BufferFullError } from "../errors.js";
import type { Core } from "../node/core.js";
import { TICKS_PER_LEASE } from "../node/options.js";
import { type Frame, type Item, packFrame } from "../wire/frame.js";

/** A frame takes no more items once it has this many bytes. */
const FRAME_BYTES = 128 * 1024;
/** Unacknowledged bytes at which sending waits: far below the 32 MiB at which Redis drops a slow subscriber. */
const WINDOW_BYTES = 2 * 1024 * 1024;
const ITEM_BYTES = 16;

/** The node at the other end, as its channel sees it. */
export interface Endpoint {
  readonly id: string;
  readonly instance: string;
  readonly member: { readonly name: string };
  /** Takes the items of a frame. What it throws breaks the channel. */
  deliver(items: readonly Item[]): void;
  /** May push last items. */
  beforeFlush(): void;
  /** Everything under way has failed. The items given, in order, are certain not to have arrived. */
  broken(undelivered: readonly Item[]): void;
}

/**
 * Ordered, at-most-once delivery to one member. A round opens once both sides have named it, and ends at the first
 * sign of loss; so within a round, what has arrived is always a prefix of what was sent.
 */
export class Channel {
  private round = 0;
  private open = false;
  private sent = 0;
  private received = 0;
  private queue: Item[] = [];
  private sizes: number[] = [];
  private queuedBytes = 0;
  /** Frames whose sending has not settled. */
  private leaving: Item[][] = [];
  private unacknowledged: number[] = [];
  private unacknowledgedBytes = 0;
  private bytesToAcknowledge = 0;
  private frameOwed = false;
  private pingOwed = false;
  private greeted = false;
  private silentTicks = 0;
  private scheduled = false;

  constructor(
    private readonly core: Core,
    private readonly endpoint: Endpoint,
  ) {}

  /** Whether something has yet to be handed to the engine. */
  get busy(): boolean {
    return this.queue.length > 0 || this.leaving.length > 0;
  }

  get crowded(): boolean {
    return this.queuedBytes > this.core.settings.maxBufferSize / 2;
  }

  push(item: Item, size: number): void {
    const { maxBufferSize } = this.core.settings;
    this.queue.push(item);
    this.sizes.push(size + ITEM_BYTES);
    this.queuedBytes += size + ITEM_BYTES;
    if (this.queuedBytes > maxBufferSize && this.queue.length > 1) {
      const destination = `node ${JSON.stringify(this.endpoint.member.name)}`;
      this.core.problem(new BufferFullError(destination, `${maxBufferSize} bytes`));
      this.break();
    }
    this.schedule();
  }

  /** Asks for a frame in return. */
  ping(): void {
    this.pingOwed = true;
    this.schedule();
  }

  /** `expecting` says that something here depends on the other side, which then may not stay silent for a lease. */
  tick(expecting: boolean): void {
    if (!expecting && this.queue.length === 0 && this.unacknowledged.length === 0) this.silentTicks = 0;
    else if (++this.silentTicks > TICKS_PER_LEASE) this.break();
    else this.ping();
  }

  receive(frame: Frame, bytes: number): void {
    if (frame.round < this.round) {
      this.ping();
      return;
    }
    if (frame.round > this.round && this.open) this.break();
    this.round = frame.round;
    this.open = true;
    this.silentTicks = 0;
    if (frame.number !== this.received + Math.sign(frame.items.length)) {
      this.break();
      return;
    }
    this.received = frame.number;
    while (this.unacknowledged.length > Math.max(0, this.sent - frame.received)) {
      this.unacknowledgedBytes -= this.unacknowledged.shift() as number;
    }
    this.bytesToAcknowledge += bytes;
    this.frameOwed ||= frame.ping || this.bytesToAcknowledge > WINDOW_BYTES / 4;
    try {
      this.endpoint.deliver(frame.items);
    } catch (error) {
      this.core.problem(error);
      this.break();
    }
    if (this.frameOwed || this.queue.length > 0) this.schedule();
  }

  /** Ends the round, and tells the other side if it believes the round open. */
  break(unheard: readonly Item[] = []): void {
    const undelivered = [...unheard, ...this.queue];
    this.pingOwed = this.open;
    if (this.open) this.round++;
    this.open = this.frameOwed = this.greeted = false;
    this.sent = this.received = this.silentTicks = 0;
    this.queuedBytes = this.unacknowledgedBytes = this.bytesToAcknowledge = 0;
    this.queue = [];
    this.sizes = [];
    this.leaving = [];
    this.unacknowledged = [];
    this.schedule();
    this.endpoint.broken(undelivered);
  }

  /** This node is a new member, so the other side has no round with it. */
  restart(): void {
    this.break();
    this.round = 0;
    this.pingOwed = false;
  }

  schedule(): void {
    if (this.scheduled) return;
    this.scheduled = true;
    afterEventLoopTurn(this.flush);
  }

  private readonly flush = (): void => {
    this.core.lease.check();
    this.endpoint.beforeFlush();
    this.scheduled = false;
    const from = this.core.lease.member;
    if (from === undefined || !this.core.connected) return;
    if (!this.open && !this.greeted && this.queue.length > 0) this.pingOwed = this.greeted = true;
    while (this.open && this.queue.length > 0 && this.unacknowledgedBytes < WINDOW_BYTES) {
      let count = 0;
      let bytes = 0;
      while (count < this.sizes.length && bytes < FRAME_BYTES) bytes += this.sizes[count++] as number;
      this.sizes.splice(0, count);
      this.queuedBytes -= bytes;
      this.transmit(from, this.queue.splice(0, count));
    }
    if (this.frameOwed || this.pingOwed) this.transmit(from, []);
  };

  private transmit(from: string, items: Item[]): void {
    const { round, received, leaving, endpoint } = this;
    if (items.length > 0) this.sent++;
    const frame = packFrame({
      from,
      to: endpoint.id,
      round,
      number: this.sent,
      received,
      ping: this.pingOwed,
      items,
    });
    this.frameOwed = this.pingOwed = false;
    this.bytesToAcknowledge = 0;
    if (items.length > 0) {
      this.unacknowledged.push(frame.length);
      this.unacknowledgedBytes += frame.length;
    }
    leaving.push(items);
    this.core.connection?.transport.send(endpoint.instance, frame).then(
      (heard) => {
        if (leaving !== this.leaving) return;
        // The frames behind one that nobody heard arrive after a gap, if at all, and are refused.
        if (heard) leaving.shift();
        else this.break(items.length > 0 ? leaving.flat() : []);
      },
      () => leaving === this.leaving && this.break(),
    );
  }
}
