import { formatKey } from "@rollcall/keys";
import { comparePositions } from "./store/ordered-index.js";
import type { Row } from "./store/row.js";
import type { Store } from "./store/store.js";
import type { Table } from "./store/table.js";

const WIDEST_COLUMN = 48;

export function overviewOf(store: Store): string {
  const lines = [["kind", "key", "owner", "value"]];
  for (const table of Object.values(store.tables)) {
    const rows = [...table.rows()].filter((row) => table.shows(row)).sort(comparePositions);
    for (const row of rows)
      lines.push([row.kind, formatKey(row.key), String(row.owner), valueText(table, row)]);
  }
  const widths = [0, 1, 2].map((column) =>
    Math.min(
      WIDEST_COLUMN,
      lines.reduce((widest, line) => Math.max(widest, line[column]?.length ?? 0), 0),
    ),
  );
  const padded = (line: string[]): string =>
    line.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join("  ");
  return lines.map((line) => padded(line).trimEnd()).join("\n");
}

function valueText(table: Table, row: Row): string {
  // Configuration holds secrets, and an overview ends up in logs.
  if (row.kind === "environment") return "<hidden>";
  const value = table.valueAt(row);
  return value === undefined ? "" : formatKey(value);
}
