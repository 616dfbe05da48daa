import type { Step } from "@rollcall/cluster/runtime";
import { ExitedError, type ExitReason, type Pid } from "@rollcall/process";
import type { Claim } from "./claim.js";
import { copyData } from "./copy.js";
import { StaleOwnerError } from "./errors.js";
import { FORMAT } from "./records.js";
import type { Scope } from "./scope.js";
import type { WorkerContext } from "./worker-types.js";

/** The state that passes from one start of a key to the next. */
export class Succession {
  readonly context: WorkerContext;
  /** Whether the worker is being stopped in order to move. */
  moving = false;
  handoff: Step | undefined = undefined;
  /** Set once the worker has exited. */
  exit: { readonly pid: Pid; readonly reason: ExitReason } | undefined = undefined;
  private readonly scope: Scope;
  private readonly claim: Claim;
  private latest: Step | undefined = undefined;
  private saving = 0;

  constructor(scope: Scope, claim: Claim) {
    this.scope = scope;
    this.claim = claim;
    const { key, token } = claim;
    const handoff = scope.tables.handoffs.get(key)?.value;
    const handedOff = handoff !== undefined && "state" in handoff;
    const saved = handedOff ? handoff : scope.tables.checkpoints.get(key)?.value;
    this.context = {
      token,
      node: scope.node.name,
      restored: copyData(saved?.state),
      restoredFrom: saved && (handedOff ? "handoff" : "checkpoint"),
      checkpoint: (state) => {
        const saved = this.save(state, token);
        // A worker may leave it unawaited, and the loss of a lease must not be an unhandled rejection.
        saved.catch(() => {});
        return saved;
      },
      handOff: (state) => {
        if (this.moving)
          this.handoff = scope.tables.handoffs.put(key, { v: FORMAT, state }, { owner: "durable" });
      },
    };
  }

  private async save(state: unknown, token: number): Promise<void> {
    const { checkpoints, handoffs } = this.scope.tables;
    const { key } = this.claim;
    this.latest = checkpoints.put(key, { v: FORMAT, state }, { owner: "durable" });
    this.saving++;
    try {
      // Always the latest, so that a repeated write cannot put an older state back.
      const steps = (): Step[] => [this.latest as Step, ...(handoffs.get(key) ? [handoffs.delete(key)] : [])];
      if (await this.claim.write(steps, token)) return;
    } finally {
      if (--this.saving === 0) this.latest = undefined;
    }
    const { exit } = this;
    throw new StaleOwnerError(key, token, exit && { cause: new ExitedError(exit.pid, exit.reason) });
  }
}
