import type { ExitReason } from "./types.js";

/** The key under which Node's `console.log` looks for a readable form. */
export const customInspect: unique symbol = Symbol.for("nodejs.util.inspect.custom");

/** Quotes text so that it cannot forge a line of a log. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 200 ? `${text.slice(0, 200)}…` : text);
}

/** A URL that was passed in the wrong place must not bring its password into an error. */
function withoutCredentials(text: string): string {
  const [from, to] = [text.indexOf("://"), text.lastIndexOf("@")];
  return from >= 0 && to > from ? `${text.slice(0, from)}://…${text.slice(to)}` : text;
}

/** A short form of any value for an error message. It never throws. */
export function describeValue(value: unknown): string {
  try {
    if (typeof value === "string") return quote(withoutCredentials(value));
    if (typeof value === "function") return "a function";
    if (value instanceof Error) return `${value.name}: ${quote(value.message).slice(1, -1)}`;
    if (Array.isArray(value)) return "an array";
    const text = String(value);
    return text === "[object Object]" ? "an object" : withoutCredentials(text);
  } catch {
    return "an object";
  }
}

/** An exit reason in a few words. */
export function describeReason(reason: ExitReason): string {
  return reason.kind === "abnormal" ? `abnormal (${describeValue(reason.cause)})` : reason.kind;
}
