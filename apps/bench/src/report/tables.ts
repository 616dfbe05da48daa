import type { Contender, Section } from "../catalog/workload.js";
import { formatRatio, formatSummary, formatTable, formatValue, shortName } from "./format.js";
import { nodesOf, type Row } from "./row.js";

export interface Table {
  /** Its name in the markers of a docs page. */
  readonly name: string;
  readonly title: string;
  readonly text: string;
}

type Layout = (rows: readonly Row[], nodes: readonly string[]) => string;

const peerNames: Partial<Record<Contender, string>> = { beam: "BEAM", floor: "bare Map or await" };

function targetOf(row: Row): string {
  const { target, unit } = row.measure;
  if (target === undefined) return "";
  let goal: string;
  if ("atMost" in target) goal = `≤ ${formatValue(target.atMost, unit)}`;
  else goal = "growth" in target ? `≤ ${target.growth}×` : `≥ ${target.timesBeam}×`;
  const judged = row.nodes.filter((node) => row.meetsTarget(node) !== undefined);
  const missed = judged.filter((node) => !row.meetsTarget(node));
  if (judged.length === 0) return goal;
  if (missed.length === 0) return `${goal}: met`;
  if (missed.length === judged.length) return `${goal}: missed`;
  return `${goal}: missed on ${missed.map((node) => shortName(node, row.nodes)).join(", ")}`;
}

function figure(row: Row, contender: Contender, node: string): string {
  return formatSummary(row.summary(contender, node), row.measure.unit);
}

const besideBeam: Layout = (rows, nodes) =>
  formatTable(
    ["workload", "BEAM", ...nodes.flatMap((node) => [shortName(node, nodes), "ratio"]), "target"],
    rows.map((row) => [
      row.measure.label,
      figure(row, "beam", ""),
      ...nodes.flatMap((node) => [figure(row, "rollcall", node), formatRatio(row.timesBetter("beam", node))]),
      targetOf(row),
    ]),
  );

const besideLibraries: Layout = (rows, nodes) =>
  formatTable(
    ["workload", "peer", ...nodes.flatMap((node) => [`peer on ${shortName(node, nodes)}`, "ratio"])],
    rows.flatMap((row) =>
      librariesIn(row).map((peer) => [
        row.measure.label,
        peerNames[peer] ?? peer,
        ...nodes.flatMap((node) => [figure(row, peer, node), formatRatio(row.timesBetter(peer, node))]),
      ]),
    ),
  );

function librariesIn(row: Row): Contender[] {
  if (row.sizes.length > 1) return [];
  return row.workload.peers.filter(
    (peer) => peer !== "beam" && row.nodes.some((node) => row.summary(peer, node)),
  );
}

function growthOf(row: Row, contender: Contender, node: string): string {
  const growth = row.growth(contender, node);
  if (growth === undefined) return "";
  const figures = row.sizes.map((size) =>
    formatSummary(row.summary(contender, node, size), row.measure.unit),
  );
  return `${figures.join(" → ")} (${formatRatio(growth)})`;
}

const atTwoSizes: Layout = (rows, nodes) =>
  formatTable(
    ["workload", "sizes", ...nodes.map((node) => shortName(node, nodes)), "bare Map", "BEAM", "target"],
    rows.map((row) => [
      row.measure.label,
      row.sizes.map((size) => size.toLocaleString("en-US")).join(" → "),
      ...nodes.map((node) => growthOf(row, "rollcall", node)),
      nodes.flatMap((node) => formatRatio(row.growth("floor", node)) || []).join(", "),
      growthOf(row, "beam", ""),
      targetOf(row),
    ]),
  );

const sections: Record<Section, [title: string, layout: Layout]> = {
  targets: ["Beside the BEAM (a ratio above 1 favours rollcall)", besideBeam],
  others: ["Beside the BEAM, without a target", besideBeam],
  growth: ["Growth", atTwoSizes],
  load: ["Under load", besideBeam],
  remote: ["Beside Erlang distribution", besideBeam],
  cluster: ["A cluster", besideBeam],
  engine: ["The engine's work", besideBeam],
};

/** The tables that have any rows. */
export function tablesOf(rows: readonly Row[]): Table[] {
  const table = (name: string, title: string, layout: Layout, chosen: readonly Row[]): Table[] =>
    chosen.length === 0 ? [] : [{ name, title, text: layout(chosen, nodesOf(chosen)) }];
  const withLibraries = rows.filter((row) => librariesIn(row).length > 0);
  return [
    ...Object.entries(sections).flatMap(([name, [title, layout]]) =>
      table(
        name,
        title,
        layout,
        rows.filter((row) => row.workload.section === name),
      ),
    ),
    ...table("libraries", "Beside other JavaScript", besideLibraries, withLibraries),
  ];
}
