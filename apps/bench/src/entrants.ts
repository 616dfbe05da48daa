import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Contender, Workload } from "./catalog/workload.js";
import { BenchError } from "./errors.js";

/** A contender on one runtime. */
export interface Entrant {
  readonly contender: Contender;
  /** Such as "Node 20.20.2". */
  readonly runtime: string;
  /** Runs one trial, given the workload's name, the size, and the milliseconds of warm-up. */
  readonly command: readonly [string, ...string[]];
}

/** Who can take part on this machine, and a line for each who cannot. */
export interface Field {
  readonly entrants: Entrant[];
  readonly workloads: Workload[];
  readonly skipped: string[];
}

function path(relative: string): string {
  return fileURLToPath(new URL(relative, import.meta.url));
}

/** Undefined if the program cannot be run. */
function outputOf(program: string, ...args: string[]): string | undefined {
  try {
    return execFileSync(program, args, { encoding: "utf8", stdio: ["ignore", "pipe", "ignore"] }).trim();
  } catch {
    return undefined;
  }
}

function isInstalled(name: string): boolean {
  try {
    createRequire(import.meta.url).resolve(name);
    return true;
  } catch {
    return false;
  }
}

function onNode(node: string, contenders: readonly Contender[]): Entrant[] {
  const version = outputOf(node, "--version")?.match(/^v(\d+\.\d+\.\d+)/)?.[1];
  if (version === undefined) throw new BenchError(`--node must be the path of a Node, and "${node}" is not.`);
  return contenders.map((contender) => ({
    contender,
    runtime: `Node ${version}`,
    command: [node, "--expose-gc", path("trial.js"), contender],
  }));
}

function compileBeamTrials(): string {
  const modules = path("beam");
  const sources = readdirSync(path("../beam")).map((file) => path(`../beam/${file}`));
  const compiledAt = statSync(join(modules, "Elixir.Bench.beam"), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (sources.some((source) => statSync(source).mtimeMs > compiledAt)) {
    mkdirSync(modules, { recursive: true });
    execFileSync("elixirc", ["--ignore-module-conflict", "-o", modules, ...sources], { stdio: "inherit" });
  }
  return modules;
}

function onBeam(): Entrant | undefined {
  const runtime = outputOf(
    "elixir",
    "-e",
    'IO.puts("Elixir #{System.version()} on OTP #{System.otp_release()}")',
  );
  if (runtime === undefined) return undefined;
  return {
    contender: "beam",
    runtime,
    command: ["elixir", "-pa", compileBeamTrials(), "-e", "Bench.main(System.argv())", "--"],
  };
}

/** Looks for what the workloads need. */
export function gatherField(wanted: readonly Workload[], nodes: readonly string[]): Field {
  const skipped: string[] = [];
  const peers = new Set(wanted.flatMap((workload) => workload.peers));
  const inJavaScript: Contender[] = ["rollcall", "floor"];
  for (const library of ["xstate", "nact"] as const) {
    if (isInstalled(library)) inJavaScript.push(library);
    else if (peers.has(library)) skipped.push(`Skipping ${library}. Install it with: pnpm install`);
  }
  const entrants = nodes.flatMap((node) => onNode(node, inJavaScript));

  if (peers.has("beam")) {
    const beam = onBeam();
    if (beam !== undefined) entrants.push(beam);
    else skipped.push("Skipping the BEAM. Install Elixir with: apt install elixir (or brew install elixir)");
  }

  let workloads = [...wanted];
  const needsRedis = ({ servers }: Workload): boolean => servers === "redis";
  if (wanted.some(needsRedis) && !outputOf(process.env.REDIS_SERVER ?? "redis-server", "--version")) {
    workloads = workloads.filter((workload) => !needsRedis(workload));
    skipped.push(
      "Skipping the cluster. Install Redis with: apt install redis-server (or brew install redis)",
    );
  }
  return { entrants, workloads, skipped };
}
