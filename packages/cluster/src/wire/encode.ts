import { isSubject, RollcallError, type Subject } from "@rollcall/process";
import { isPendingCall, type PendingCall, Route } from "@rollcall/process/runtime";
import { CannotTravelError, MessageTooLargeError } from "../errors.js";
import { pack } from "./pack.js";
import * as tags from "./tags.js";

type Wire = tags.Wire;

/** Turns what has an identity into a reference. */
export interface Referrer {
  subject(subject: Subject<never>): Wire;
  /** Missing where a reply could never be delivered, as in a stored value. */
  replyTo?(call: PendingCall): number;
}

/** A copy of a value that is ready to be packed. */
export interface Encoded {
  readonly wire: Wire;
  /** At most its packed size, and at least a ninth of it. */
  readonly size: number;
}

const WIDEST_SCALAR = 9;
const LONE_SURROGATE = /\p{Surrogate}/u;
const ERROR_PARTS = new Set(["name", "message", "stack"]);

/** Collects the path to the offending part as the stack unwinds. */
class Stuck {
  readonly path: string[] = [];
  constructor(readonly what: string) {}
}

/** Throws unless the whole value can travel within `limit` bytes. */
export function encode(value: unknown, referrer: Referrer, limit: number): Encoded {
  const encoder = new Encoder(referrer, limit);
  let wire: Wire;
  try {
    wire = encoder.value(value, 0);
  } catch (error) {
    if (!(error instanceof Stuck)) throw error;
    const path = error.path.reverse().slice(0, 12).join("");
    throw new CannotTravelError(path === "" ? "the value" : `value${path}`, error.what);
  }
  const size = encoder.size * WIDEST_SCALAR > limit ? pack(wire).length : encoder.size;
  if (size > limit) throw new MessageTooLargeError(limit);
  return { wire, size };
}

class Encoder {
  size = 0;
  /** The errors being written, so that one that is its own cause does not use up the depth. */
  private errors: Error[] | undefined = undefined;

  constructor(
    private readonly referrer: Referrer,
    private readonly limit: number,
  ) {}

  value(value: unknown, depth: number): Wire {
    // Checked on the way, as a value that repeats its parts can be far larger than the memory it takes.
    if (++this.size > this.limit) throw new MessageTooLargeError(this.limit);
    switch (typeof value) {
      case "string":
        return this.text(value);
      case "number":
        return value === 0 && 1 / value < 0 ? [tags.MINUS_ZERO] : value;
      case "boolean":
        return value;
      case "undefined":
        return [tags.UNDEFINED];
      case "bigint":
        return [tags.BIGINT, this.text(value.toString(16))];
      case "object":
        if (depth > tags.MAX_DEPTH) throw new Stuck(`part of a cycle, or over ${tags.MAX_DEPTH} levels deep`);
        return value === null ? null : this.object(value, depth + 1);
      default:
        throw new Stuck(`a ${typeof value}`);
    }
  }

  private text(text: string): Wire {
    this.size += text.length;
    return LONE_SURROGATE.test(text) ? [tags.UTF16, Buffer.from(text, "utf16le")] : text;
  }

  private object(value: object, depth: number): Wire {
    const prototype: object | null = Object.getPrototypeOf(value);
    if (prototype === Object.prototype) return this.fields(value, depth);
    if (Array.isArray(value)) return this.elements(tags.ARRAY, value, depth);
    if (isPendingCall(value)) {
      if (this.referrer.replyTo === undefined) throw new Stuck("a replyTo, which only a message can carry");
      return [tags.REPLY_TO, this.referrer.replyTo(value)];
    }
    if (isSubject(value)) {
      this.size += 32;
      return this.referrer.subject(value);
    }
    if (prototype === null || Object.getPrototypeOf(prototype) === null) return this.fields(value, depth);
    if (value instanceof Date) return [tags.DATE, value.getTime()];
    if (value instanceof Map) return this.elements(tags.MAP, [...value].flat(), depth);
    if (value instanceof Set) return this.elements(tags.SET, [...value], depth);
    if (value instanceof Uint8Array)
      return this.bytes(Buffer.isBuffer(value) ? tags.BUFFER : tags.BYTES, value);
    if (value instanceof ArrayBuffer) return this.bytes(tags.ARRAY_BUFFER, new Uint8Array(value));
    if (value instanceof Error) return this.error(value, depth);
    if (value instanceof Route) throw new Stuck("a name, which only its own node can resolve");
    throw new Stuck(`an instance of ${value.constructor?.name || "a class"}`);
  }

  private fields(value: object, depth: number): Wire {
    const wire: Wire[] = [tags.OBJECT];
    for (const field of Object.keys(value)) {
      try {
        this.size++;
        wire.push(this.text(field), this.value((value as Record<string, unknown>)[field], depth));
      } catch (error) {
        if (error instanceof Stuck) error.path.push(`[${JSON.stringify(field.slice(0, 40))}]`);
        throw error;
      }
    }
    return wire;
  }

  private elements(tag: number, values: readonly unknown[], depth: number): Wire {
    const wire: Wire[] = [tag];
    try {
      for (const value of values) wire.push(this.value(value, depth));
    } catch (error) {
      if (error instanceof Stuck) error.path.push(`[${(wire.length - 1) >> (tag === tags.MAP ? 1 : 0)}]`);
      throw error;
    }
    return wire;
  }

  private bytes(tag: number, bytes: Uint8Array): Wire {
    this.size += bytes.length;
    if (this.size > this.limit) throw new MessageTooLargeError(this.limit);
    return [tag, Buffer.from(bytes)];
  }

  /** Errors often hold sockets and requests, so a field that cannot travel is left out instead of refused. */
  private error(error: Error, depth: number): Wire {
    this.errors ??= [];
    if (this.errors.includes(error)) throw new Stuck("part of a cycle");
    this.errors.push(error);
    const texts = [error.name, error.message, error.stack ?? ""].map((text) => this.text(String(text)));
    const wire: Wire[] = [tags.ERROR, error instanceof RollcallError, ...texts];
    for (const field of Object.getOwnPropertyNames(error)) {
      try {
        if (!ERROR_PARTS.has(field))
          wire.push(this.text(field), this.value(Reflect.get(error, field), depth));
      } catch (failure) {
        if (!(failure instanceof Stuck)) throw failure;
      }
    }
    this.errors.pop();
    return wire;
  }
}
