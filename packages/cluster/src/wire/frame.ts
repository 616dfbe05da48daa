import { MalformedDataError, NewerFormatError } from "../errors.js";
import { count, text } from "./decode.js";
import { pack, unpack } from "./pack.js";
import type { Wire } from "./tags.js";

const FORMAT = 1;
/** A frame is a MessagePack array of eight whose first element, its second byte in any format, is the version. */
const LEAD = 0x98;

/** One thing said to another node: a kind, then the fields that its constant lists. A call id of 0 means none. */
export type Item = Wire[];

/** process, slot, call id, message */
export const MESSAGE = 0;
/** call id, reply */
export const REPLY = 1;
/** call id, error */
export const FAILURE = 2;
/** call id: its caller has given up */
export const CANCEL = 3;
/** process */
export const WATCH = 4;
/** process */
export const UNWATCH = 5;
/** the sender's process, reason */
export const EXITED = 6;
/** process, the pid that links to it */
export const LINK = 7;
/** process, the pid that unlinks from it */
export const UNLINK = 8;
/** process, the pid that signals, reason */
export const SIGNAL = 9;
/** process */
export const KILL = 10;
/** process, the pid that asks if there is one, reason */
export const STOP = 11;
/** service, call id, request */
export const SERVICE = 12;
/** process, slot, call id, message, parcel id, table, key, token */
export const ROUTED = 13;
/** parcel id: it was not delivered */
export const BOUNCE = 14;
/** parcel id: every parcel up to it that was not bounced was delivered */
export const RECEIPT = 15;

export interface Frame {
  readonly from: string;
  readonly to: string;
  /** Grows each time either side gives the connection up. */
  readonly round: number;
  /** This frame's number in the round; for a frame with no items, that of the last one that had some. */
  readonly number: number;
  /** The last number that the sender has received. */
  readonly received: number;
  /** Whether a frame is wanted in return. */
  readonly ping: boolean;
  readonly items: Item[];
}

export function packFrame({ from, to, round, number, received, ping, items }: Frame): Uint8Array {
  return pack([FORMAT, from, to, round, number, received, ping, items]);
}

export function unpackFrame(bytes: Uint8Array): Frame {
  const [lead = 0, format = 0] = bytes;
  if (lead >> 4 === LEAD >> 4 && format > FORMAT && format < 0x80) {
    throw new NewerFormatError("a frame from another node", format, FORMAT);
  }
  if (lead !== LEAD || format !== FORMAT) throw new MalformedDataError("a frame has no header");
  const [, from, to, round, number, received, ping, items] = unpack(bytes) as Wire[];
  if (!Array.isArray(items) || !items.every(Array.isArray))
    throw new MalformedDataError("a frame has no items");
  return {
    from: text(from),
    to: text(to),
    round: count(round),
    number: count(number),
    received: count(received),
    ping: ping === true,
    items: items as Item[],
  };
}
