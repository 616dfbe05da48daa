/** Who does a workload. "floor" is the language alone: a bare `Map` or a bare `await`. */
export type Contender = "rollcall" | "beam" | "xstate" | "nact" | "floor";

export type Unit = "ns" | "bytes" | "count" | "per second";

/** What rollcall must reach. */
export type Target =
  /** At least this many times better than the BEAM. */
  | { readonly timesBeam: number }
  /** From the smaller size to the larger it grows by at most this factor, or by no more than the floor does. */
  | { readonly growth: number }
  | { readonly atMost: number };

/** One figure that a workload's trials report. Lower is better, except "per second". */
export interface Measure {
  /** Its field in a trial's output. */
  readonly id: string;
  readonly label: string;
  readonly unit: Unit;
  readonly target?: Target;
}

/** The table that a workload belongs in. */
export type Section = "targets" | "others" | "growth" | "load" | "remote" | "cluster" | "engine";

export interface Workload {
  readonly name: string;
  readonly section: Section;
  /** Two sizes for a workload of the "growth" section, and otherwise one. */
  readonly sizes: readonly number[];
  readonly peers: readonly Contender[];
  readonly measures: readonly Measure[];
  /** Its trials start servers, and warm them up themselves. */
  readonly servers?: "chat" | "redis";
  /** Fewer than the usual repeats, for a slow workload. */
  readonly repeats?: number;
}

/** The usual measure: nanoseconds for each operation. */
export function time(label: string, target?: Target, id = "time"): Measure {
  return { id, label, unit: "ns", target };
}

export function bytes(label: string, target?: Target, id = "bytes"): Measure {
  return { id, label, unit: "bytes", target };
}

export function count(label: string, target: Target | undefined, id: string): Measure {
  return { id, label, unit: "count", target };
}
