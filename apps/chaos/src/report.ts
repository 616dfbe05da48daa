import { CHECKS } from "./checks.js";
import { eventsOf } from "./history.js";
import type { Fault } from "./plan.js";
import type { Result } from "./run.js";

const SHOWN = 5;

function tally(words: readonly string[]): string {
  const counts = new Map<string, number>();
  for (const word of words.toSorted()) counts.set(word, (counts.get(word) ?? 0) + 1);
  return `${words.length}${words.length === 0 ? "" : ` (${Array.from(counts, (each) => each.join(" ")).join(", ")})`}`;
}

export function describeFault({ kind, target, ms, direction }: Fault): string {
  return `${kind} ${target}${direction ? ` (${direction})` : ""}${ms > 0 ? `, ${ms} ms` : ""}`;
}

/** The run's figures, then each check with its first violations. */
export function describeResult({ history, verdict }: Result): string {
  const acks = new Map(eventsOf(history, "ack").map(({ id, at }) => [id, at]));
  const longest = eventsOf(history, "call").reduce(
    (most, { id, at }) => Math.max(most, (acks.get(id) ?? at) - at),
    0,
  );
  const figures = {
    faults: tally(eventsOf(history, "fault").map(({ kind }) => kind)),
    "worker starts": eventsOf(history, "start").length,
    "acknowledged increments": acks.size,
    "failed calls": tally(eventsOf(history, "fail").map(({ code }) => code)),
    "longest wait for an answer": `${Math.round(longest)} ms`,
    "stale checkpoints refused": eventsOf(history, "refused").length,
    "lost with engine and owner": verdict.excused,
  };
  const checks = Object.entries(verdict.violations).flatMap(([name, found]) => [
    `${found.length === 0 ? "ok    " : "FAILED"} ${CHECKS[name as keyof typeof CHECKS]}`,
    ...found.slice(0, SHOWN).map((violation) => `         ${violation}`),
    ...(found.length > SHOWN ? [`         and ${found.length - SHOWN} more`] : []),
  ]);
  return [
    ...Object.entries(figures).map(([name, value]) => `${name.padEnd(28)}${value}`),
    "",
    ...checks,
  ].join("\n");
}
