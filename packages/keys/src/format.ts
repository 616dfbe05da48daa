import { isList, isPlainObject, MAX_DEPTH, sortedFields } from "./key.js";

const MAX_LENGTH = 200;
// What JSON leaves alone but a terminal or a log would act on: DEL, C1 controls, line separators, bidi marks.
const UNPRINTABLE = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;
const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;

/**
 * A key as one would write it, for errors and logs: one line of at most 200 characters, with control
 * characters escaped. It takes any value, so that it can show what is wrong with one that is no key.
 */
export function formatKey(key: unknown): string {
  let text = "";
  for (const piece of pieces(key, [])) {
    text += piece.replace(UNPRINTABLE, escapeCharacter);
    if (text.length > MAX_LENGTH) return `${text.slice(0, MAX_LENGTH - 1).replace(/[\ud800-\udbff]$/, "")}…`;
  }
  return text;
}

function escapeCharacter(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

// Lazy, so that a huge value costs only what is shown of it.
function* pieces(value: unknown, parents: readonly unknown[]): Generator<string> {
  if (parents.includes(value)) yield "<cycle>";
  else if (parents.length > MAX_DEPTH) yield "…";
  else if (isList(value)) {
    yield "[";
    for (let index = 0; index < value.length; index++) {
      if (index > 0) yield ", ";
      yield* pieces(value[index], [...parents, value]);
    }
    yield "]";
  } else if (isPlainObject(value)) {
    let separator = "{ ";
    for (const field of sortedFields(value)) {
      yield `${separator}${IDENTIFIER.test(field) ? field : formatLeaf(field)}: `;
      yield* pieces(value[field], [...parents, value]);
      separator = ", ";
    }
    yield separator === ", " ? " }" : "{}";
  } else yield formatLeaf(value);
}

function formatLeaf(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, MAX_LENGTH));
  if (typeof value === "bigint") return BigInt.asIntN(1024, value) === value ? `${value}n` : "<huge bigint>";
  if (typeof value === "function") return "<function>";
  if (typeof value === "object" && value !== null) return `<${value.constructor?.name || "object"}>`;
  return String(value);
}
