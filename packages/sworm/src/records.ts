import { NewerFormatError } from "@rollcall/cluster";
import type { ClusterRuntime, Table } from "@rollcall/cluster/runtime";
import { formatKey, type Key } from "@rollcall/keys";

/** The version of every value below. Values outlive releases: a change of meaning needs a new one. */
export const FORMAT = 1;

export interface Versioned {
  readonly v: number;
}

/** How to start a key's worker. */
export interface Spec extends Versioned {
  readonly worker: string;
  readonly args?: unknown;
  /** Set by `register`, so that a caller whose answer was lost recognises its own registration. */
  readonly id?: string;
  readonly groups?: readonly Key[];
}

export interface RouteValue extends Versioned {
  readonly groups?: readonly Key[];
}

/** A handoff without a state still says that its worker moved, and did not die. */
export interface Saved extends Versioned {
  readonly state?: unknown;
}

export interface HostValue extends Versioned {
  readonly workers: readonly string[];
}

/**
 * A sworm's tables. A key's spec, checkpoint and handoff are written only under its claim's token, or while it has
 * no claim. So whoever has just claimed a key reads their final values from its own replica.
 */
export interface Tables {
  /** By node name, one for each running sworm. */
  readonly hosts: Table<HostValue>;
  /** The right to run a key's worker, held from before its init until after its exit. */
  readonly claims: Table<Versioned>;
  /** Where a key's messages go: a worker that has started, or an existing process. */
  readonly routes: Table<RouteValue>;
  readonly specs: Table<Spec>;
  readonly checkpoints: Table<Saved>;
  readonly handoffs: Table<Saved>;
}

export function openTables(runtime: ClusterRuntime, sworm: string): Tables {
  return {
    hosts: runtime.table(["sworm", sworm, "hosts"], { onLeaseLost: "restore" }),
    claims: runtime.table(["sworm", sworm, "claims"], { onLeaseLost: "fence" }),
    routes: runtime.table(["sworm", sworm, "routes"], { onLeaseLost: "fence" }),
    specs: runtime.table(["sworm", sworm, "specs"]),
    checkpoints: runtime.table(["sworm", sworm, "checkpoints"]),
    handoffs: runtime.table(["sworm", sworm, "handoffs"]),
  };
}

/** The error to refuse a key with, if a later release wrote what is stored for it. */
export function newerFormatOf(tables: Tables, key: Key): Error | undefined {
  for (const table of [tables.specs, tables.checkpoints, tables.handoffs]) {
    const version = table.get(key)?.value.v ?? FORMAT;
    if (version > FORMAT) return new NewerFormatError(`the worker ${formatKey(key)}`, version, FORMAT);
  }
  return undefined;
}
