import type { Entry, Step, WriteResult } from "@rollcall/cluster/runtime";
import type { Key } from "@rollcall/keys";
import { type ExitReason, isAlive, onExit, type Self } from "@rollcall/process";
import { createDriven, exit } from "@rollcall/process/runtime";
import { FORMAT } from "./records.js";
import { backOff, isPassing } from "./retry.js";
import type { Scope } from "./scope.js";

const VALUE = { v: FORMAT };
const NO_CONNECTION: ExitReason = Object.freeze({ kind: "noconnection" });

/**
 * The right to run one key's worker. Its entry belongs to a keeper: a process with no body, which is the worker's
 * parent. The keeper exists before the worker and outlasts its restarts, the node ends it when the lease is lost,
 * and the node deletes the entry however it ends. Its exit ends the worker in the same step.
 */
export class Claim {
  readonly key: Key;
  readonly keeper: Self = createDriven(undefined, { label: "sworm keeper" });
  token = 0;
  private readonly scope: Scope;

  constructor(scope: Scope, key: Key, ended: (reason: ExitReason) => void) {
    this.scope = scope;
    this.key = key;
    this.keeper.trapExits(true);
    onExit(this.keeper.pid, ended);
  }

  get held(): boolean {
    return isAlive(this.keeper.pid);
  }

  /** False if the key has a claim or an owner already, or the engine did not say. */
  async take(): Promise<boolean> {
    const { runtime, tables } = this.scope;
    try {
      return this.note(
        await runtime.write([
          tables.claims.put(this.key, VALUE, { owner: this.keeper.pid, if: "absent" }),
          tables.routes.check(this.key, "absent"),
        ]),
      );
    } catch (error) {
      if (isPassing(error) || !this.held || runtime.node.status === "stopped") return false;
      throw error;
    }
  }

  /** Takes a new token, so that nothing more is accepted from the worker that had the old one. */
  async renew(): Promise<boolean> {
    const owner = this.keeper.pid;
    const step = this.scope.tables.claims.put(this.key, VALUE, { owner, if: { owner }, newToken: true });
    this.keeper.flush();
    return this.note(await this.persist(() => [step]));
  }

  /** Applies the steps only while the claim has that token, and gives their entries. Undefined if it did not. */
  async write(steps: () => Step[], token = this.token): Promise<readonly (Entry | undefined)[] | undefined> {
    const result = await this.persist(() => [
      this.scope.tables.claims.check(this.key, { token }),
      ...steps(),
    ]);
    return result?.ok ? result.entries.slice(1) : undefined;
  }

  /** Gives the key up, in one write with the steps. */
  async release(steps: readonly Step[]): Promise<boolean> {
    const release = this.scope.tables.claims.delete(this.key, { token: this.token });
    return (await this.persist(() => [release, ...steps]))?.ok === true;
  }

  /** Ends the keeper, and with it the worker. */
  drop(reason: ExitReason = NO_CONNECTION): void {
    exit(this.keeper.pid, reason);
  }

  private note(result: WriteResult | undefined): boolean {
    if (!result?.ok) return false;
    this.token = (result.entries[0] as Entry).token;
    return this.held;
  }

  /** Every write here is safe to repeat. An outage ends either with the engine's return or with the keeper. */
  private async persist(steps: () => Step[]): Promise<WriteResult | undefined> {
    for (let failures = 0; this.held; failures++) {
      try {
        return await this.scope.runtime.write(steps());
      } catch (error) {
        if (this.held && !isPassing(error)) throw error;
      }
      await backOff(failures);
    }
    return undefined;
  }
}
