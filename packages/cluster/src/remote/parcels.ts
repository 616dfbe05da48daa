import { BOUNCE, type Item, RECEIPT, ROUTED } from "../wire/frame.js";
import type { Peer } from "./peer.js";

/**
 * What became of a routed message. "refused": the owner would not take it. "unsent": it never reached the owner's
 * node. "spent": it was delivered, or may have been.
 */
export type Fate = "refused" | "unsent" | "spent";

/** The routed messages between this node and one other whose fate their sender does not know yet. */
export class Parcels {
  private unsettled = new Map<number, { readonly call: number; readonly settle: (fate: Fate) => void }>();
  private lastId = 0;
  private receiptOwed = 0;

  constructor(private readonly peer: Peer) {}

  get size(): number {
    return this.unsettled.size;
  }

  add(call: number, settle: (fate: Fate) => void): number {
    this.unsettled.set(++this.lastId, { call, settle });
    return this.lastId;
  }

  /** Receipts ride with whatever goes out next, so that routing costs no frame of its own. */
  arrived(id: number, delivered: boolean): void {
    this.receiptOwed = id;
    if (!delivered) this.peer.signal(BOUNCE, id);
  }

  sendReceipt(): void {
    if (this.receiptOwed > 0) this.peer.push([RECEIPT, this.receiptOwed], 0);
    this.receiptOwed = 0;
  }

  bounced(id: number): void {
    const parcel = this.unsettled.get(id);
    if (parcel === undefined) return;
    this.unsettled.delete(id);
    this.peer.calls.take(parcel.call);
    parcel.settle("refused");
  }

  receipted(upTo: number): void {
    for (const [id, parcel] of this.unsettled) {
      if (id > upTo) return;
      this.unsettled.delete(id);
      parcel.settle("spent");
    }
  }

  /** Takes the calls of undelivered parcels back, and returns a function that tells every parcel its fate. */
  broken(undelivered: readonly Item[]): () => void {
    const { unsettled } = this;
    const unsent = new Set(undelivered.filter((item) => item[0] === ROUTED).map((item) => item[5]));
    this.unsettled = new Map();
    this.receiptOwed = 0;
    for (const [id, { call }] of unsettled) if (unsent.has(id)) this.peer.calls.take(call);
    return () => {
      for (const [id, { settle }] of unsettled) settle(unsent.has(id) ? "unsent" : "spent");
    };
  }
}
