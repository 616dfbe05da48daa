import { AbortedError, TimeoutError, type WaitOptions } from "@rollcall/process";
import { checkFunction, wait } from "@rollcall/process/runtime";
import { EngineUnavailableError, OutcomeUnknownError } from "../errors.js";
import type { Core } from "../node/core.js";
import type { Row } from "./row.js";
import { Step } from "./step.js";
import type { Entry } from "./types.js";
import { describeSteps } from "./write.js";

type Updated = { readonly before: unknown; readonly after: unknown } | undefined;
type Transform = (value: unknown, entry: Entry) => unknown;

interface Update {
  readonly change: Transform;
  readonly resolve: (updated: Updated) => void;
  readonly reject: (error: unknown) => void;
  sent: boolean;
}

interface Lane {
  readonly updates: Set<Update>;
  /** Ends the write in hand once nobody waits for it. */
  readonly deserted: AbortController;
}

/** Compare-and-set updates. All that wait for one key go in one write, so a node contends as one writer. */
export class Updates {
  private readonly lanes = new Map<string, Lane>();

  constructor(private readonly core: Core) {}

  async update(key: string, change: Transform, options: WaitOptions | undefined): Promise<Updated> {
    checkFunction("the change", change);
    const what = (): string => describeSteps([Step.of("check", key, undefined)]);
    let update: Update | undefined;
    try {
      const bounds = { ...options, timeout: options?.timeout ?? this.core.settings.timeout };
      return await wait<Updated>(what, bounds, (resolve, reject) => {
        update = { change, resolve, reject, sent: false };
        return this.join(key, update);
      });
    } catch (error) {
      if (update?.sent && (error instanceof TimeoutError || error instanceof AbortedError)) {
        throw new OutcomeUnknownError(what(), "the wait ended before the engine answered", { cause: error });
      }
      if (!(error instanceof TimeoutError)) throw error;
      const message = `Gave up waiting for ${what()}, and nothing was written: ${this.core.hindrance()}. Try again later.`;
      throw new EngineUnavailableError(message, { cause: error });
    }
  }

  private join(key: string, update: Update): () => void {
    const lane = this.lanes.get(key) ?? { updates: new Set(), deserted: new AbortController() };
    if (lane.updates.add(update).size === 1) {
      this.lanes.set(key, lane);
      queueMicrotask(() => void this.run(key, lane));
    }
    return () => {
      lane.updates.delete(update);
      if (lane.updates.size > 0) return;
      this.lanes.delete(key);
      lane.deserted.abort(null);
    };
  }

  private async run(key: string, { updates, deserted }: Lane): Promise<void> {
    const { committer, replica } = this.core;
    const bounds = { timeout: Infinity, signal: deserted.signal };
    while (updates.size > 0) {
      const group = [...updates];
      try {
        const row = replica.find(key);
        if (!row?.live || !this.core.connected) {
          await committer.write([], bounds);
          if (!replica.find(key)?.live) for (const { resolve } of group) resolve(undefined);
          continue;
        }
        const { step, settle } = this.combine(row, group);
        for (const update of group) update.sent = true;
        if ((await committer.write([step], bounds)).ok) settle();
        for (const update of group) update.sent = false;
      } catch (error) {
        for (const { reject } of group) reject(error);
      }
    }
  }

  /** A change that throws is rejected only once the value that it saw is known to have been current. */
  private combine(row: Row, group: readonly Update[]): { step: Step; settle: () => void } {
    const { key, holder, owner } = row.record;
    const condition = { version: row.version };
    let step = Step.of("check", key, condition);
    let value: unknown = row.value;
    const outcomes = group.map(({ change, resolve, reject }) => {
      const before = value;
      try {
        const after = change(before, row);
        step = Step.put(this.core, key, after, { owner: { holder, owner }, if: condition });
        value = after;
        return () => resolve({ before, after });
      } catch (error) {
        return () => reject(error);
      }
    });
    return {
      step,
      settle() {
        for (const outcome of outcomes) outcome();
      },
    };
  }
}
