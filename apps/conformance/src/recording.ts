import type { ExitReason } from "@rollcall/process";

/** One operation with its arguments, and what was seen after it. */
export interface Step {
  readonly op: string;
  readonly [field: string]: unknown;
}

export interface Scenario {
  readonly family: string;
  readonly seed: unknown;
  readonly steps: readonly Step[];
  readonly [field: string]: unknown;
}

/** Plays the steps of one scenario. */
export interface Player {
  /** Gives the fields that were seen, as a recording would have them. */
  play(step: Step): Promise<Record<string, unknown>>;
  close(): Promise<void>;
}

export interface Family {
  /** The fields of a step that are arguments. Every other field is compared. */
  readonly arguments: readonly string[];
  begin(scenario: Scenario): Promise<Player>;
}

/** The recording itself is wrong. It never counts as the result "error". */
export class BadRecording extends Error {}

/** The entry of a table that a recording names. */
export function entryOf<T>(table: Readonly<Record<string, T>>, what: string, name: unknown): T {
  if (typeof name === "string" && Object.hasOwn(table, name)) return table[name] as T;
  throw new BadRecording(`unknown ${what} ${JSON.stringify(name)}`);
}

export function parseScenario(line: string): Scenario {
  const scenario: Partial<Scenario> | null = JSON.parse(line);
  if (!Array.isArray(scenario?.steps) || scenario.steps.length === 0)
    throw new BadRecording("the scenario has no steps");
  return scenario as Scenario;
}

export function toReason(recorded: unknown): ExitReason {
  if (typeof recorded !== "string") throw new BadRecording(`unknown reason ${JSON.stringify(recorded)}`);
  const plain = (["normal", "shutdown", "killed", "noproc", "noconnection"] as const).find(
    (kind) => kind === recorded,
  );
  return plain === undefined ? { kind: "abnormal", cause: recorded } : { kind: plain };
}

export function fromReason(reason: ExitReason): unknown {
  return reason.kind === "abnormal" ? reason.cause : reason.kind;
}

export function sortedByJson<T>(values: readonly T[]): T[] {
  const texts = values.map((value) => ({ value, text: JSON.stringify(value) }));
  return texts.sort((a, b) => (a.text < b.text ? -1 : Number(a.text > b.text))).map(({ value }) => value);
}
