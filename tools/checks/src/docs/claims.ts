import ts from "typescript";
import { descendants, parse } from "../compiler.js";

// A claim is the comment in `console.log(x); // => text`.

const MARK = "\u001e";

export interface Instrumented {
  /** The example on the same lines, with each claimed `console.log` marking what it prints. */
  code: string;
  claims: string[];
}

function isLog(node: ts.Node): node is ts.CallExpression {
  return ts.isCallExpression(node) && node.expression.getText() === "console.log";
}

export function instrument(example: string): Instrumented {
  const logs = descendants(parse(example)).filter(isLog);
  const claimed = [...example.matchAll(/\/\/ =>(.*)/g)].map(({ 0: comment, 1: text = "", index }) => {
    const log = logs.find(({ end }) => end <= index && /^[\s;,)}]*$/.test(example.slice(end, index)));
    if (log === undefined) throw new Error(`"${comment}" follows no console.log, so nothing checks it.`);
    return { callee: log.expression, text };
  });
  let code = example;
  for (const [id, { callee }] of [...claimed.entries()].reverse()) {
    code = `${code.slice(0, callee.getStart())}logClaimed(${id})${code.slice(callee.end)}`;
  }
  code += `
function logClaimed(id: number) {
  return (...values: unknown[]) => {
    console.log("${MARK}" + id);
    console.log(...values);
    console.log("${MARK}");
  };
}
`;
  return { code, claims: claimed.map(({ text }) => text) };
}

function squeeze(text: string): string {
  return text.replace(/\s+/g, " ").trim();
}

/** Throws unless the output bears out every claim. A line that runs often may list its outputs with ", ". */
export function checkClaims(claims: string[], stdout: string): void {
  const wrong = claims.map(squeeze).flatMap((claim, id) => {
    const between = new RegExp(`(?<=${MARK}${id}\n)[^${MARK}]*`, "g");
    const printed = (stdout.match(between) ?? []).map(squeeze);
    if (printed.length === 0) return [`expected "${claim}", but the line never ran`];
    if (printed.every((text) => text === claim) || printed.join(", ") === claim) return [];
    return [`expected "${claim}", but it printed "${printed.join(", ")}"`];
  });
  if (wrong.length > 0) throw new Error(wrong.join("\n"));
}
