import type { Unit } from "../catalog/workload.js";
import type { Summary } from "./row.js";

function rounded(value: number, digits: number): string {
  return value.toLocaleString("en-US", { maximumSignificantDigits: digits });
}

const timeUnits = [
  ["s", 1e9],
  ["ms", 1e6],
  ["µs", 1e3],
] as const;

/** Three significant digits, in the unit that suits. */
export function formatValue(value: number, unit: Unit): string {
  if (unit !== "ns") return rounded(value, 3) + { bytes: " B", count: "", "per second": "/s" }[unit];
  const [name, scale] = timeUnits.find(([, least]) => Number(value.toPrecision(3)) >= least) ?? ["ns", 1];
  return `${rounded(value / scale, 3)} ${name}`;
}

export function formatSummary(summary: Summary | undefined, unit: Unit): string {
  if (summary === undefined) return "";
  return `${formatValue(summary.median, unit)} ±${Math.round(summary.spread * 100)}%`;
}

export function formatRatio(ratio: number | undefined): string {
  return ratio === undefined ? "" : `${rounded(ratio, ratio >= 100 ? 3 : 2)}×`;
}

/** "Node 20" for "Node 20.20.2", unless another of the Nodes would get the same name. */
export function shortName(node: string, nodes: readonly string[]): string {
  const major = (name: string): string => name.replace(/\..*/, "");
  return nodes.filter((other) => major(other) === major(node)).length > 1 ? node : major(node);
}

/** A Markdown table that also reads well in a terminal. Columns with nothing in them are left out. */
export function formatTable(head: readonly string[], body: readonly (readonly string[])[]): string {
  const columns = head
    .map((title, index) => [title, ...body.map((cells) => cells[index] ?? "")])
    .filter((cells) => cells.slice(1).some((cell) => cell !== ""))
    .map((cells, index) => {
      const width = Math.max(...cells.map((cell) => cell.length), 3);
      const [title = "", ...rest] = cells.map((cell) =>
        index === 0 ? cell.padEnd(width) : cell.padStart(width),
      );
      return [title, index === 0 ? "-".repeat(width) : `${"-".repeat(width - 1)}:`, ...rest];
    });
  const lines = Array.from({ length: body.length + 2 }, (_, line) => columns.map((cells) => cells[line]));
  return lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}
