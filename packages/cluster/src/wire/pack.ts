import { Packr } from "msgpackr";
import { MalformedDataError } from "../errors.js";
import { MAX_DEPTH, type Wire } from "./tags.js";

const packr = new Packr({ useRecords: false });

// Room for the frame and the item around a value, and for an error's fields at each level of it.
const MAX_NESTING = 2 * MAX_DEPTH + 8;

export function pack(wire: Wire): Uint8Array {
  return packr.pack(wire);
}

export function unpack(bytes: Uint8Array): Wire {
  checkShape(bytes);
  return packr.unpack(bytes);
}

/**
 * msgpackr allocates an array before reading it, and builds objects and functions for extension types. So the
 * bytes are first shown to be exactly one `Wire`, whose size is then bounded by theirs.
 */
function checkShape(bytes: Uint8Array): void {
  const enclosing: number[] = [];
  let left = 1;
  let at = 0;
  const length = (width: number): number => {
    let value = 0;
    for (const end = at + width; at < end; at++) value = value * 256 + (bytes[at] ?? 0);
    return value;
  };
  while (left > 0) {
    const lead = bytes[at++];
    if (lead === undefined) throw new MalformedDataError("it ends too soon");
    left--;
    let elements = 0;
    let skip = 0;
    if (lead >= 0xa0 && lead <= 0xbf) skip = lead - 0xa0;
    else if (lead >= 0x90 && lead <= 0x9f) elements = lead - 0x90;
    else if (lead < 0x80 || lead >= 0xe0 || lead === 0xc0 || lead === 0xc2 || lead === 0xc3) skip = 0;
    else if (lead === 0xcb) skip = 8;
    else if (lead >= 0xcc && lead <= 0xce) skip = 1 << (lead - 0xcc);
    else if (lead >= 0xd0 && lead <= 0xd2) skip = 1 << (lead - 0xd0);
    else if (lead >= 0xd9 && lead <= 0xdb) skip = length(1 << (lead - 0xd9));
    else if (lead >= 0xc4 && lead <= 0xc6) skip = length(1 << (lead - 0xc4));
    else if (lead === 0xdc || lead === 0xdd) elements = length(2 << (lead - 0xdc));
    else throw new MalformedDataError(`it uses the MessagePack type 0x${lead.toString(16)}`);
    at += skip;
    if (elements > 0) {
      if (enclosing.push(left) > MAX_NESTING) throw new MalformedDataError("it is nested too deeply");
      left = elements;
    }
    while (left === 0 && enclosing.length > 0) left = enclosing.pop() as number;
  }
  if (at !== bytes.length) throw new MalformedDataError("its length is wrong");
}
