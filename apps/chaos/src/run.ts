import { setTimeout as sleep } from "node:timers/promises";
import { startRedis } from "@rollcall/test-servers";
import { Arena } from "./arena.js";
import { check, checkAgreement, type Verdict } from "./checks.js";
import { clock, type Event, openRecorder, readHistory } from "./history.js";
import { NODE_MAIN } from "./node-process.js";
import type { View } from "./orders.js";
import { type Fault, FIRST_HOSTS } from "./plan.js";

export interface RunOptions {
  readonly seed: number;
  readonly plan: readonly Fault[];
  readonly lease: number;
  readonly keys: number;
  /** An empty directory, for the history. */
  readonly directory: string;
  /** What each node's process runs. */
  readonly program?: URL;
  readonly onFault?: (fault: Fault, index: number) => void;
}

export interface Result {
  readonly history: readonly Event[];
  readonly verdict: Verdict;
}

/** The most that booting, healing, the last calls or coming to rest may take: this, and ten leases. */
const PATIENCE = 20_000;

/** Runs the plan on a Redis and nodes of its own, and judges what happened. It leaves no process behind. */
export async function runChaos(options: RunOptions): Promise<Result> {
  const { seed, plan, lease, directory, program = NODE_MAIN } = options;
  const keys = Array.from({ length: options.keys }, (_, n) => `k${n}`);
  const record = openRecorder(directory, "run");
  const arena = new Arena(await startRedis(), program, { lease, keys, seed, directory }, record);
  const patience = PATIENCE + 10 * lease;

  async function bounded(what: string, work: Promise<unknown>): Promise<void> {
    const over = new AbortController();
    const late = sleep(patience, undefined, { signal: over.signal }).then(() => {
      throw new Error(`${what} took more than ${patience} ms.`);
    });
    await Promise.race([work, late]).finally(() => over.abort());
  }
  const defect = (error: unknown): void => record({ type: "defect", text: String(error) });
  const orderAll = (order: "ready" | "register" | "startClients" | "stopClients"): Promise<unknown> =>
    Promise.all(arena.live.map((node) => node.order(order)));

  let views: View[] = [];
  async function comeToRest(): Promise<void> {
    for (const until = clock() + patience / 2; clock() < until; await sleep(100)) {
      views = await Promise.all(arena.live.map((node) => node.order("view")));
      if (checkAgreement(keys, views).length === 0) return;
    }
  }

  try {
    await arena.add("client", false);
    for (const name of FIRST_HOSTS) await arena.add(name, true);
    for (const order of ["ready", "register", "startClients"] as const)
      await bounded("Booting", orderAll(order));
    await sleep(lease / 2);

    const healed: Promise<void>[] = [];
    for (const [index, fault] of plan.entries()) {
      options.onFault?.(fault, index);
      healed.push(arena.inflict(fault).catch(defect));
      await sleep(fault.gap);
    }
    await bounded("Healing", Promise.all(healed)).catch(defect);
    // The clients go on for a lease, to meet whatever the last faults have left.
    await sleep(lease);
    await bounded("The last calls", orderAll("stopClients")).catch(defect);
    await bounded("Coming to rest", comeToRest()).catch(defect);
    record({ type: "note", text: JSON.stringify(views) });
    const history = readHistory(directory);
    return { history, verdict: check(history, keys, views) };
  } finally {
    await arena.close();
  }
}
