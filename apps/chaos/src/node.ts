import { setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";
import { stop, supervisor } from "@rollcall/actor";
import { type Backend, createNode } from "@rollcall/cluster";
import { kill, type Owned, RollcallError, setCrashReporter, tryCall } from "@rollcall/process";
import { createSworm } from "@rollcall/sworm";
import { via } from "@rollcall/via";
import { startClients } from "./clients.js";
import { Counter, type CounterMessage } from "./counter.js";
import { type Count, openRecorder } from "./history.js";
import type { NodeSettings, Order, Orders, Outcome, View } from "./orders.js";

const RETRY_START = 100;

async function startNode(settings: NodeSettings, backend: Backend): Promise<Orders> {
  const { name, lease, host, keys } = settings;
  const record = openRecorder(settings.directory, name);
  const note = (text: string): void => record({ type: "note", text });
  setCrashReporter(({ message, error }) => record({ type: "defect", text: `${message} ${inspect(error)}` }));
  const node = createNode({ backend, name, lease, onProblem: (problem) => note(problem.message) });
  node.subscribe((event) => note(JSON.stringify(event)));

  const counters = new Set<Counter>();
  const sworm = createSworm<string, CounterMessage, Count>(node, "counters", {
    host,
    intensity: { restarts: Infinity, period: 0 },
    worker(key, context) {
      const counter = new Counter(key, context, record);
      counters.add(counter);
      return counter;
    },
  });
  // Once a key has a successor, each dead counter of it here tries one more checkpoint.
  sworm.subscribe(({ key, subject }) => {
    for (const counter of subject === undefined ? [] : counters) {
      if (counter.key !== key || counter.alive) continue;
      counters.delete(counter);
      counter.save().catch(() => {});
    }
  });
  const living = (): Counter[] => [...counters].filter(({ alive }) => alive);

  let tree: Owned | undefined;
  while (tree === undefined) {
    try {
      tree = await supervisor({ children: [node, sworm] }).start();
    } catch (error) {
      // A node that finds the engine away says so and stops, for whatever launched it to try again.
      if (!(error instanceof RollcallError)) throw error;
      note(error.message);
      await sleep(RETRY_START);
    }
  }

  async function view(): Promise<View> {
    const owners = Object.fromEntries((await sworm.registered()).map((each) => [each.key, each.node]));
    // Through via, which starts nothing.
    const reads = await Promise.all(
      keys.map((key) => tryCall(via(sworm, key), { type: "read" }, { timeout: lease })),
    );
    const answers = Object.fromEntries(
      reads.map((read, index) => [keys[index], read.ok ? read.value : undefined]),
    );
    const workers = living().map(({ key, context }) => ({ key, token: context.token }));
    return { node: name, workers, owners, answers };
  }

  let stopClients = async (): Promise<void> => {};
  return {
    ready() {},
    register: async () => void (await Promise.all(keys.map((key) => sworm.lookupOrStart(key)))),
    startClients() {
      stopClients = startClients(sworm, settings, record);
    },
    stopClients: () => stopClients(),
    crash() {
      for (const { pid } of living()) if (pid !== undefined) kill(pid);
    },
    drain: () => sworm.drain(),
    undrain: () => sworm.undrain({ timeout: Infinity }),
    view,
    // Its clients are still waiting for answers as it goes.
    stop: async () => void (await Promise.all([stopClients(), stop(tree)])),
  };
}

/** The body of a node's process: it starts, then does as the run orders, and ends with the run. */
export function runNode(backendFor: (url: string) => Backend): void {
  const settings: NodeSettings = JSON.parse(process.argv[2] ?? "");
  const started = startNode(settings, backendFor(settings.url));
  process.on("disconnect", () => process.exit());
  process.on("message", async ({ id, name }: Order) => {
    const orders = await started;
    const answer = (outcome: Outcome): void => void process.send?.(outcome);
    try {
      answer({ id, value: await orders[name]() });
    } catch (error) {
      answer({ id, error: inspect(error) });
    }
  });
}
