import {
  InvalidArgumentError,
  isPid,
  isSubject,
  type Owned,
  type Pid,
  type Subject,
} from "@rollcall/process";
import type { Holder, Owner } from "../store/row.js";
import type { Shared } from "../types/entries.js";

export function pidArgument(owner: Owned, what = "the owner"): Pid {
  const pid = owner?.owner;
  if (isPid(pid)) return pid;
  throw new InvalidArgumentError(what, "a process, or a subject or handle of one", owner);
}

export function holderArgument(owner: Owned | Shared): Holder {
  return owner === "shared" ? owner : pidArgument(owner);
}

export function subjectArgument(owner: unknown, what = "the owner"): Subject<unknown> {
  if (isSubject(owner)) return owner as Subject<unknown>;
  throw new InvalidArgumentError(what, "a subject", owner);
}

/** What is not a subject, such as a supervisor, is reached at its pid. */
export function addressArgument(owner: Owned, what = "the owner"): Subject<unknown> {
  return isSubject(owner) ? (owner as Subject<unknown>) : pidArgument(owner, what);
}

export function ownerArgument(owner: Owned | Shared): Owner {
  return owner === "shared" ? owner : addressArgument(owner);
}

/** A string is iterable too, but as a list it is always a mistake. */
export function listArgument<T>(list: Iterable<T>, what: string): T[] {
  if (typeof list === "object" && typeof list?.[Symbol.iterator] === "function") return [...list];
  throw new InvalidArgumentError(what, "an array or other iterable", list);
}

export function objectArgument<T>(value: T, what: string): T {
  if (typeof value === "object" && value !== null && !Array.isArray(value)) return value;
  throw new InvalidArgumentError(what, "an object", value);
}

export function textArgument(text: string, what: string): string {
  if (typeof text === "string") return text;
  throw new InvalidArgumentError(what, "a string", text);
}
