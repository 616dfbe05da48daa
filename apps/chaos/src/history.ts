import { openSync, readdirSync, readFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import type { FaultKind } from "./plan.js";

/** A counter's state, with the token of the worker that last changed it. */
export interface Count {
  readonly count: number;
  readonly writer: number;
}

interface OfWorker {
  readonly key: string;
  readonly token: number;
}

/** Something that a worker, a client or the run did. */
export type Fact =
  | ({ readonly type: "start"; readonly from: Count } & OfWorker)
  /** A worker began the increment `id`, which makes its count `count`. */
  | ({ readonly type: "begin"; readonly id: string; readonly count: number } & OfWorker)
  /** A checkpoint that was asked for at `asked` was accepted, or refused. */
  | ({ readonly type: "saved" | "refused"; readonly count: number; readonly asked: number } & OfWorker)
  | { readonly type: "call"; readonly id: string; readonly key: string; readonly timeout: number }
  | { readonly type: "ack"; readonly id: string; readonly key: string; readonly count: number }
  | { readonly type: "fail"; readonly id: string; readonly code: string }
  /** Recorded as it begins. An engine that restarts loses its data at once, however long it is away. */
  | { readonly type: "fault"; readonly kind: FaultKind; readonly target: string; readonly ms: number }
  | { readonly type: "resumed"; readonly target: string }
  /** For whoever reads a history: the node's own events and problems. */
  | { readonly type: "note"; readonly text: string }
  /** Something that no fault explains. */
  | { readonly type: "defect"; readonly text: string };

export type Event<T extends Fact["type"] = Fact["type"]> = Fact & {
  readonly type: T;
  /** Milliseconds on the machine's monotonic clock, which all its processes share. */
  readonly at: number;
  readonly node: string;
};

export type Recorder = (fact: Fact, at?: number) => void;

export function clock(): number {
  return Number(process.hrtime.bigint() / 1000n) / 1000;
}

/** Each fact is in the file before its effect, so that a process which is killed has told all that it did. */
export function openRecorder(directory: string, node: string): Recorder {
  const file = openSync(join(directory, `${node}.jsonl`), "a");
  return (fact, at = clock()) => void writeSync(file, `${JSON.stringify({ at, node, ...fact })}\n`);
}

/** Every process's events, in order of time. */
export function readHistory(directory: string): Event[] {
  const files = readdirSync(directory).filter((name) => name.endsWith(".jsonl"));
  // What follows the last newline is empty, or was cut short by a kill.
  const lines = files.flatMap((name) => readFileSync(join(directory, name), "utf8").split("\n").slice(0, -1));
  return lines.map((line) => JSON.parse(line) as Event).sort((a, b) => a.at - b.at);
}

export function eventsOf<T extends Fact["type"]>(history: readonly Event[], type: T): Event<T>[] {
  return history.filter((event) => event.type === type) as Event<T>[];
}
