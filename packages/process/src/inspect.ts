import { liveProcesses } from "./live.js";
import { MonitorTie } from "./monitor.js";
import { type Process, processOf } from "./process.js";
import { tiesOf } from "./ties.js";
import type { Pid } from "./types.js";

/** A snapshot of one process. */
export interface ProcessInfo {
  /** The process. */
  pid: Pid;
  /** Its label, if it has one. */
  label: string | undefined;
  /** "waiting" is for a message; "running" includes sleeping and awaiting anything else. */
  status: "running" | "waiting" | "suspended";
  /** Messages and signals that wait for it. */
  mailboxSize: number;
  /** The processes that it is linked to. */
  links: Pid[];
  /** The processes that it monitors. */
  monitors: Pid[];
  /** The processes that monitor it. */
  monitoredBy: Pid[];
  /** The process that spawned or started it with a link. */
  parent: Pid | undefined;
  /** Whether exit signals reach it as messages. */
  trapsExits: boolean;
}

function statusOf({ driver, receives, queued }: Process): ProcessInfo["status"] {
  if (driver?.mode === "suspended") return "suspended";
  return !queued && (receives !== undefined || driver?.mode === "ready") ? "waiting" : "running";
}

/** Describes a live process of this node; undefined for any other. */
export function inspect(pid: Pid): ProcessInfo | undefined {
  const process = processOf(pid);
  if (!process.alive || process.node !== undefined) return undefined;
  const { links } = process;
  return {
    pid,
    label: process.label,
    status: statusOf(process),
    mailboxSize: process.waiting,
    links: links instanceof Set ? [...links] : links === undefined ? [] : [links],
    monitors: Array.from(process.monitors ?? [], (monitor) => monitor.watched),
    monitoredBy: tiesOf(process).flatMap((tie) => (tie instanceof MonitorTie ? [tie.owner] : [])),
    parent: process.parent,
    trapsExits: process.trapping,
  };
}

/** Every live process of this node, oldest first. */
export function processes(): Pid[] {
  return liveProcesses();
}
