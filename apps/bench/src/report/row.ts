import type { Contender, Measure, Workload } from "../catalog/workload.js";
import type { Results, Series } from "../results.js";
import { median, spread } from "../statistics.js";

export interface Summary {
  readonly median: number;
  readonly spread: number;
}

/** One measure of one workload, with what can be read from its trials. */
export class Row {
  readonly workload: Workload;
  readonly measure: Measure;
  /** Smallest first. */
  readonly sizes: readonly number[];
  /** The Nodes that rollcall ran on. */
  readonly nodes: readonly string[];
  private readonly series: readonly Series[];

  constructor(workload: Workload, measure: Measure, series: readonly Series[]) {
    this.workload = workload;
    this.measure = measure;
    this.series = series;
    this.sizes = [...new Set(series.map(({ size }) => size))].sort((a, b) => a - b);
    this.nodes = [...new Set(series.filter((one) => one.contender === "rollcall").map((one) => one.runtime))];
  }

  /** The BEAM's figure is the same beside every Node. */
  summary(contender: Contender, node: string, size = this.sizes[0]): Summary | undefined {
    const samples = this.series
      .find(
        (one) =>
          one.contender === contender && one.size === size && (contender === "beam" || one.runtime === node),
      )
      ?.samples.flatMap((figures) => figures[this.measure.id] ?? []);
    return samples?.length ? { median: median(samples), spread: spread(samples) } : undefined;
  }

  /** How many times better rollcall is than the peer: below 1 where the peer wins. */
  timesBetter(peer: Contender, node: string): number | undefined {
    const ours = this.summary("rollcall", node)?.median;
    const theirs = this.summary(peer, node)?.median;
    if (ours === undefined || theirs === undefined) return undefined;
    return this.measure.unit === "per second" ? ours / theirs : theirs / ours;
  }

  /** The figure at the largest size over that at the smallest. */
  growth(contender: Contender, node: string): number | undefined {
    const small = this.summary(contender, node)?.median;
    const large = this.summary(contender, node, this.sizes.at(-1))?.median;
    return small === undefined || large === undefined ? undefined : large / small;
  }

  /** Undefined without a target, or without the figures to judge it by. */
  meetsTarget(node: string): boolean | undefined {
    const { target } = this.measure;
    const ours = this.summary("rollcall", node);
    if (target === undefined || ours === undefined) return undefined;
    if ("atMost" in target) return ours.median <= target.atMost;
    if ("timesBeam" in target) {
      const ratio = this.timesBetter("beam", node);
      return ratio === undefined ? undefined : ratio >= target.timesBeam;
    }
    return (
      (this.growth("rollcall", node) ?? Infinity) <= Math.max(target.growth, this.growth("floor", node) ?? 0)
    );
  }
}

/** A row for each measure of each workload that has a result. */
export function rowsOf(workloads: readonly Workload[], results: Results): Row[] {
  return workloads.flatMap((workload) => {
    const series = results[workload.name]?.series;
    return series === undefined ? [] : workload.measures.map((measure) => new Row(workload, measure, series));
  });
}

/** Every Node that any of the rows was measured on. */
export function nodesOf(rows: readonly Row[]): string[] {
  return [...new Set(rows.flatMap((row) => row.nodes))];
}
