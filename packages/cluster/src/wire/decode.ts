import * as processExports from "@rollcall/process";
import { RollcallError, type Subject } from "@rollcall/process";
import type { PendingCall } from "@rollcall/process/runtime";
import * as errors from "../errors.js";
import * as tags from "./tags.js";

type Wire = tags.Wire;

/** Turns references back into what they stand for. */
export interface Resolver {
  subject(member: string, process: number, slot: number): Subject<unknown>;
  replyTo?(id: number): PendingCall;
}

const builtIn = errorPrototypes({
  AggregateError,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
});
const ours = errorPrototypes({ ...processExports, ...errors });

function errorPrototypes(exports: Record<string, unknown>): Map<string, Error> {
  const prototypes = new Map<string, Error>();
  for (const [name, value] of Object.entries(exports)) {
    if (typeof value === "function" && value.prototype instanceof Error)
      prototypes.set(name, value.prototype);
  }
  return prototypes;
}

export function decode(wire: Wire | undefined, resolver: Resolver): unknown {
  if (wire === undefined) throw new errors.MalformedDataError("a value is missing");
  if (typeof wire !== "object" || wire === null) return wire;
  if (!Array.isArray(wire)) throw new errors.MalformedDataError("bytes have no tag");
  switch (wire[0]) {
    case tags.OBJECT: {
      const object: Record<string, unknown> = {};
      for (let at = 1; at < wire.length; at += 2) {
        const field = text(wire[at]);
        const value = decode(wire[at + 1], resolver);
        if (field === "__proto__") define(object, field, value, true);
        else object[field] = value;
      }
      return object;
    }
    case tags.ARRAY:
      return elements(wire, resolver);
    case tags.REPLY_TO:
      if (resolver.replyTo === undefined) throw new errors.MalformedDataError("a replyTo is out of place");
      return resolver.replyTo(count(wire[1]));
    case tags.SUBJECT:
      return resolver.subject(text(wire[1]), count(wire[2]), count(wire[3]));
    case tags.UNDEFINED:
      return undefined;
    case tags.MINUS_ZERO:
      return -0;
    case tags.BIGINT:
      return bigint(text(wire[1]));
    case tags.UTF16:
      return text(wire);
    case tags.DATE:
      return new Date(typeof wire[1] === "number" ? wire[1] : Number.NaN);
    case tags.MAP: {
      const map = new Map<unknown, unknown>();
      for (let at = 1; at < wire.length; at += 2)
        map.set(decode(wire[at], resolver), decode(wire[at + 1], resolver));
      return map;
    }
    case tags.SET:
      return new Set(elements(wire, resolver));
    case tags.BYTES:
      return new Uint8Array(bytes(wire[1]));
    case tags.BUFFER:
      return Buffer.from(bytes(wire[1]));
    case tags.ARRAY_BUFFER:
      return new Uint8Array(bytes(wire[1])).buffer;
    case tags.ERROR:
      return error(wire, resolver);
    default:
      throw new errors.MalformedDataError("a value has an unknown tag");
  }
}

export function text(wire: Wire | undefined): string {
  if (typeof wire === "string") return wire;
  if (Array.isArray(wire) && wire[0] === tags.UTF16) return Buffer.from(bytes(wire[1])).toString("utf16le");
  throw new errors.MalformedDataError("text was expected");
}

export function count(wire: Wire | undefined): number {
  if (Number.isSafeInteger(wire) && (wire as number) >= 0) return wire as number;
  throw new errors.MalformedDataError("a whole number was expected");
}

function bytes(wire: Wire | undefined): Uint8Array {
  if (wire instanceof Uint8Array) return wire;
  throw new errors.MalformedDataError("bytes were expected");
}

function bigint(digits: string): bigint {
  if (!/^-?[0-9a-f]+$/.test(digits)) throw new errors.MalformedDataError("a bigint has other than digits");
  return digits.startsWith("-") ? -BigInt(`0x${digits.slice(1)}`) : BigInt(`0x${digits}`);
}

function elements(wire: readonly Wire[], resolver: Resolver): unknown[] {
  const values: unknown[] = [];
  for (let at = 1; at < wire.length; at++) values.push(decode(wire[at], resolver));
  return values;
}

function error(wire: readonly Wire[], resolver: Resolver): Error {
  const name = text(wire[2]);
  const prototype = wire[1] === true ? (ours.get(name) ?? RollcallError.prototype) : builtIn.get(name);
  const made: Error = Object.setPrototypeOf(new Error(text(wire[3])), prototype ?? Error.prototype);
  if (made.name !== name) define(made, "name", name, false);
  define(made, "stack", text(wire[4]), false);
  for (let at = 5; at < wire.length; at += 2) {
    const field = text(wire[at]);
    define(made, field, decode(wire[at + 1], resolver), field !== "cause" && field !== "errors");
  }
  return made;
}

function define(object: object, field: string, value: unknown, enumerable: boolean): void {
  Object.defineProperty(object, field, { value, enumerable, writable: true, configurable: true });
}
