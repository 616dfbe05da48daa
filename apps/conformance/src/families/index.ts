import type { Family } from "../recording.js";
import { gproc } from "./gproc.js";
import { groups } from "./groups.js";
import { signals } from "./signals.js";
import { supervision } from "./supervisor.js";

/** The families by the names that recordings give them. */
export const families: Readonly<Record<string, Family>> = {
  signals,
  groups,
  supervisor: supervision,
  "gproc-table": gproc,
  "gproc-watch": gproc,
};
