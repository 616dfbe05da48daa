import { type Context, stop, supervisor } from "@rollcall/actor";
import { type ClusterNode, createNode, memoryBackend } from "@rollcall/cluster";
import { formatKey, type Key } from "@rollcall/keys";
import { type CrashReport, call, isAlive, type Owned, type Pid, setCrashReporter } from "@rollcall/process";
import { watchForLeaks } from "@rollcall/process/testing";
import { createSworm, rendezvous, type Sworm, type SwormOptions, type WorkerContext } from "@rollcall/sworm";
import { expect, onTestFinished, vi } from "vitest";
import { counter, type Message, type State } from "./counter.js";

/** For tests that wait for a lease to end. The others take one that no load can make a node miss. */
export const SHORT_LEASE = 1500;

export interface Start {
  key: Key;
  pid: Pid;
  context: WorkerContext<State>;
}

export interface Peer<S = Sworm<Key, Message>> {
  node: ClusterNode;
  sworm: S;
  stop(): Promise<void>;
}

export function eventually<T>(check: () => T | Promise<T>): Promise<T> {
  return vi.waitFor(check, { timeout: 20_000, interval: 5 });
}

export function status({ sworm }: { sworm: Sworm<Key, Message> }, key: Key) {
  return call(sworm.ref(key), { type: "status" }, { timeout: 20_000 });
}

export function increment({ sworm }: { sworm: Sworm<Key, Message> }, key: Key) {
  return call(sworm.ref(key), { type: "increment" }, { timeout: 20_000 });
}

/** A key whose place among the nodes is `node`. */
export function keyOn(node: string, nodes: string[], prefix = "key"): string {
  for (let n = 0; ; n++) if (rendezvous(`${prefix}${n}`, nodes) === node) return `${prefix}${n}`;
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, n) => n);
}

export function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  return { opened, open };
}

/** In-memory nodes. Closing it checks that no process is left, and that no key ever had two live workers. */
export function openCluster(lease = 30_000) {
  const backend = memoryBackend();
  const checkLeaks = watchForLeaks();
  const reports: CrashReport[] = [];
  const restoreReporter = setCrashReporter((report) => void reports.push(report));
  const trees: Owned[] = [];
  const starts: Start[] = [];
  const latest = new Map<string, Start>();
  const overlaps: string[] = [];
  const hooks = {
    init: (_key: Key, _context: Context<Message>, _worker: WorkerContext<State>): unknown => undefined,
  };

  function worker(key: Key, context: WorkerContext<State>) {
    return counter(key, context, (own) => {
      const before = latest.get(formatKey(key));
      if (before && (isAlive(before.pid) || before.context.token >= context.token))
        overlaps.push(formatKey(key));
      starts.push({ key, pid: own.self.pid, context });
      latest.set(formatKey(key), { key, pid: own.self.pid, context });
      return hooks.init(key, own, context);
    });
  }

  async function addWith<S extends Pick<Sworm<Key, never>, "start">>(
    name: string,
    create: (node: ClusterNode) => S,
  ): Promise<Peer<S>> {
    const node = createNode({ backend, name, lease, timeout: 15_000, onProblem() {} });
    const sworm = create(node);
    const tree = await supervisor({ children: [node, sworm] }).start();
    trees.push(tree);
    return { node, sworm, stop: () => stop(tree) };
  }

  function add(name: string, options: SwormOptions = {}): Promise<Peer> {
    return addWith(name, (node) => createSworm<Key, Message, State>(node, "test", { worker, ...options }));
  }

  async function addAll(names: string[], options: SwormOptions = {}) {
    const peers = await Promise.all(names.map((name) => add(name, options)));
    await backend.settled();
    return peers as [Peer, Peer, Peer, ...Peer[]];
  }

  async function close() {
    try {
      await Promise.all(trees.splice(0).map((tree) => stop(tree)));
      await checkLeaks();
      expect(overlaps).toEqual([]);
    } finally {
      restoreReporter();
    }
  }

  const startsOf = (key: Key) => starts.filter((start) => formatKey(start.key) === formatKey(key));
  const start = (index: number) => starts.at(index) as Start;
  return { backend, reports, starts, start, startsOf, hooks, worker, add, addAll, addWith, close };
}

/** `openCluster`, closed when the test ends. */
export function useCluster(lease?: number) {
  const cluster = openCluster(lease);
  onTestFinished(cluster.close);
  return cluster;
}
