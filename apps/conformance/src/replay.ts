import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { isDeepStrictEqual } from "node:util";
import { setCrashReporter } from "@rollcall/process";
import { entryOf, type Family, parseScenario, type Scenario } from "./recording.js";

export interface Outcome {
  scenarios: number;
  steps: number;
  /** One text for each scenario that did not replay. */
  failures: string[];
}

const fixtureFolder = new URL("../fixtures/", import.meta.url);

export function fixture(name: string): string {
  return fileURLToPath(new URL(name, fixtureFolder));
}

export function fixtures(): string[] {
  return readdirSync(fixtureFolder)
    .filter((name) => name.endsWith(".jsonl"))
    .map(fixture);
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Describes the first step that differs, if one does. */
async function firstDifference(scenario: Scenario, family: Family): Promise<string | undefined> {
  const player = await family.begin(scenario);
  try {
    for (const [index, step] of scenario.steps.entries()) {
      const place = `step ${index + 1}: ${JSON.stringify(step)}`;
      const actual = await player.play(step).catch((error) => messageOf(error));
      if (typeof actual === "string") return `${place}\n  ${actual}`;
      const differences = Object.keys({ ...step, ...actual })
        .filter((field) => field !== "op" && !family.arguments.includes(field))
        .filter((field) => !isDeepStrictEqual(step[field], actual[field]))
        .map(
          (field) =>
            `  ${field}: expected ${JSON.stringify(step[field])}, actual ${JSON.stringify(actual[field])}`,
        );
      if (differences.length > 0) return [place, ...differences].join("\n");
    }
    return undefined;
  } finally {
    await player.close();
  }
}

/** Replays every scenario of a file with the family that it names. */
export async function replayFile(path: string, families: Readonly<Record<string, Family>>): Promise<Outcome> {
  const outcome: Outcome = { scenarios: 0, steps: 0, failures: [] };
  let lines: string[];
  try {
    lines = readFileSync(path, "utf8").split("\n");
  } catch (error) {
    return { ...outcome, failures: [`cannot be read: ${messageOf(error)}`] };
  }
  // The recordings crash processes on purpose.
  const restore = setCrashReporter(() => {});
  for (const [index, line] of lines.entries()) {
    if (line.trim() === "") continue;
    let place = `line ${index + 1}`;
    outcome.scenarios++;
    try {
      const scenario = parseScenario(line.trim());
      place += `, seed ${JSON.stringify(scenario.seed)}`;
      const difference = await firstDifference(scenario, entryOf(families, "family", scenario.family));
      if (difference === undefined) outcome.steps += scenario.steps.length;
      else outcome.failures.push(`${place}, ${difference}`);
    } catch (error) {
      outcome.failures.push(`${place}: ${messageOf(error)}`);
    }
  }
  restore();
  if (outcome.scenarios === 0) outcome.failures.push("holds no scenario");
  return outcome;
}
