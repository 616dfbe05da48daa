import type { Outcome, Transaction } from "../backend.js";
import type { Core } from "../node/core.js";
import { Row, SEPARATOR } from "./row.js";
import type { Step } from "./step.js";
import type { WriteResult } from "./types.js";

/** A write, from when it is asked for until its caller is told. */
export class Write {
  readonly size: number;
  /** Set from when it is put in a batch until it is known not to have applied. */
  transaction: Transaction | undefined = undefined;
  /** The claims to undo if its caller is never told that they succeeded. */
  claims: Step[] = [];
  abandoned = false;

  /** One with no `reject` is the node's own: it is safe to repeat, and is, until it has an outcome. */
  constructor(
    readonly steps: readonly Step[],
    readonly resolve: (result: WriteResult) => void,
    readonly reject?: (error: unknown) => void,
  ) {
    this.size = steps.reduce((sum, step) => sum + step.size, 0);
  }

  /** There is no outcome if nothing was sent: the write is empty, or one of its owners has exited. */
  result({ replica, peers }: Core, outcome: Outcome | undefined): WriteResult {
    if (outcome?.ok) {
      const entries = this.transaction?.map(({ key, action }, index) => {
        if (typeof action === "string") return undefined;
        const row = replica.find(key);
        if (row?.version === outcome.version) return row;
        const { holder, owner, value } = action;
        const record = {
          key,
          holder,
          owner,
          value,
          version: outcome.version,
          token: outcome.tokens[index] ?? 0,
        };
        return new Row(record, replica.members.get(holder), peers);
      });
      return { ok: true, entries: entries ?? [] };
    }
    const step = outcome?.index ?? this.steps.findIndex(({ ownerHasExited }) => ownerHasExited);
    const key = this.steps[step]?.key;
    if (key === undefined) return { ok: true, entries: [] };
    const row = replica.find(key);
    return { ok: false, step, reason: outcome?.reason ?? "owner", current: row?.live ? row : undefined };
  }
}

export function describeSteps(steps: readonly Step[]): string {
  const key = steps[0]?.key;
  if (key === undefined) return "a read from the engine";
  const [table, text = ""] = key.split(SEPARATOR);
  return `the write to ${text.length > 120 ? `${text.slice(0, 120)}…` : text} in ${table}`;
}
