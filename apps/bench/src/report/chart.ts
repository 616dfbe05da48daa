import { formatRatio, shortName } from "./format.js";
import { nodesOf, type Row } from "./row.js";

const WIDTH = 860;
const PLOT_LEFT = 330;
const PLOT_RIGHT = WIDTH - 20;
const PLOT_TOP = 84;
const BAR = 11;
const ROW_GAP = 10;
const SECTION_GAP = 14;
// Told apart in grey and with any colour blindness.
const COLOURS = ["#0b5cad", "#e69f00", "#009e73", "#cc79a7"];

function text(x: number, y: number, content: string, attributes = ""): string {
  const escaped = content.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}" ${attributes}>${escaped}</text>`;
}

function box(x: number, y: number, width: number, height: number, fill: string): string {
  return `<rect x="${x.toFixed(1)}" y="${y.toFixed(1)}" width="${width.toFixed(1)}" height="${height}" fill="${fill}"/>`;
}

function colour(index: number): string {
  return COLOURS[index % COLOURS.length] as string;
}

/** A logarithmic axis, so that twice as good and half as good are bars of one length. */
function axisFor(ratios: readonly number[]): { ticks: number[]; xOf: (ratio: number) => number } {
  // The margin leaves room for the figure at the end of the longest bar.
  const least = Math.log2(Math.min(1, ...ratios)) - 0.8;
  const most = Math.log2(Math.max(2, ...ratios)) + 0.8;
  const ticks: number[] = [];
  for (let power = Math.ceil(least); power <= most; power++) ticks.push(2 ** power);
  return {
    ticks,
    xOf: (ratio) => PLOT_LEFT + ((Math.log2(ratio) - least) / (most - least)) * (PLOT_RIGHT - PLOT_LEFT),
  };
}

function targetsOf({ measure: { target } }: Row): number[] {
  return target !== undefined && "timesBeam" in target ? [target.timesBeam] : [];
}

function drawRow(row: Row, nodes: readonly string[], top: number, xOf: (ratio: number) => number): string[] {
  const height = nodes.length * BAR;
  const bars = nodes.flatMap((node, index) => {
    const ratio = row.timesBetter("beam", node);
    if (ratio === undefined) return [];
    const [y, start, end] = [top + index * BAR, xOf(1), xOf(ratio)];
    // The figure goes beyond the target's mark, where that is further out than the bar.
    const outermost = (ratio < 1 ? Math.min : Math.max)(ratio, ...targetsOf(row));
    const side = ratio < 1 ? 'text-anchor="end" dx="-4"' : 'dx="4"';
    return [
      box(Math.min(start, end), y, Math.abs(end - start), BAR - 1, colour(index)),
      text(xOf(outermost), y + BAR - 2, formatRatio(ratio), `font-size="10" ${side}`),
    ];
  });
  return [
    text(PLOT_LEFT - 10, top + height / 2 + 4, row.measure.label, 'text-anchor="end"'),
    ...bars,
    ...targetsOf(row).map((target) => box(xOf(target) - 1, top - 3, 2, height + 5, "#111")),
  ];
}

function drawLegend(nodes: readonly string[]): string[] {
  const left = (index: number): number => PLOT_LEFT + index * 110;
  return [
    ...nodes.flatMap((node, index) => [
      box(left(index), 40, 14, 10, colour(index)),
      text(left(index) + 20, 49, shortName(node, nodes)),
    ]),
    box(left(nodes.length), 37, 2, 16, "#111"),
    text(left(nodes.length) + 10, 49, "target"),
  ];
}

/** An SVG of how many times better than the BEAM rollcall is, on each workload that both did. */
export function drawChart(all: readonly Row[]): string {
  const ratiosOf = (row: Row): number[] => row.nodes.flatMap((node) => row.timesBetter("beam", node) ?? []);
  const rows = all.filter((row) => row.sizes.length === 1 && ratiosOf(row).some((ratio) => ratio > 0));
  const nodes = nodesOf(rows);
  const { ticks, xOf } = axisFor(
    [...rows.flatMap(ratiosOf), ...rows.flatMap(targetsOf)].filter((ratio) => ratio > 0),
  );

  let bottom = PLOT_TOP;
  const marks = rows.flatMap((row, index) => {
    if (index > 0 && row.workload.section !== rows[index - 1]?.workload.section) bottom += SECTION_GAP;
    const top = bottom;
    bottom += nodes.length * BAR + ROW_GAP;
    return drawRow(row, nodes, top, xOf);
  });
  const grid = ticks.flatMap((tick) => [
    box(xOf(tick) - 0.5, PLOT_TOP - 6, 1, bottom - PLOT_TOP + 6, tick === 1 ? "#666" : "#e3e3e3"),
    text(
      xOf(tick),
      PLOT_TOP - 12,
      tick === 1 ? "BEAM" : tick < 1 ? `1/${1 / tick}` : `${tick}×`,
      'text-anchor="middle" fill="#555"',
    ),
  ]);
  const title = "Times better than the BEAM (logarithmic; left of its line, the BEAM wins)";
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" role="img" viewBox="0 0 ${WIDTH} ${bottom + 10}" width="${WIDTH}" height="${bottom + 10}" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#111">`,
    `<title>${title}</title>`,
    box(0, 0, WIDTH, bottom + 10, "#fff"),
    text(WIDTH / 2, 24, title, 'text-anchor="middle" font-size="15" font-weight="bold"'),
    ...drawLegend(nodes),
    ...grid,
    ...marks,
    "</svg>\n",
  ].join("\n");
}
