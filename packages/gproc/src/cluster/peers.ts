import { type ClusterNode, NotServedError } from "@rollcall/cluster";
import { runtimeOf, type Service } from "@rollcall/cluster/runtime";
import { assertKey, formatKey, freezeKey, type Key } from "@rollcall/keys";
import {
  InvalidArgumentError,
  onExit,
  type Pid,
  type Self,
  type Subject,
  type WaitOptions,
} from "@rollcall/process";
import { checkChoice, contain, onRelease, wait } from "@rollcall/process/runtime";
import { listArgument, objectArgument, subjectArgument, textArgument } from "../tables/arguments.js";
import { newMonitor } from "../tables/unique.js";
import type { Gproc } from "../types/gproc.js";
import type { KeyMonitor } from "../types/watching.js";
import { spawnChild } from "./child.js";
import type { GprocPeers, RemoteOwner, RemoteWaitEvent, TableName } from "./types.js";

const TABLES: readonly TableName[] = ["names", "properties", "counters", "aggregates"];

/**
 * Connects this node's local gproc to those that other nodes connect under the same `scope`. Asking others needs
 * only a node that is up; being asked needs `start`.
 */
export function connectGproc<M, V>(
  node: ClusterNode,
  gproc: Gproc<M, V>,
  scope = "default",
): GprocPeers<M, V> {
  objectArgument(gproc?.names, "the local gproc's names");
  return new Peers(node, gproc, textArgument(scope, "the scope"));
}

class Peers<M, V> implements GprocPeers<M, V> {
  private readonly waits: Service<Key, Omit<RemoteOwner<M, V>, "node">>;
  private readonly broadcasts: Service<readonly [TableName, Key, M], void>;
  private readonly answering = new Set<AbortController>();
  private readonly cancellations = new Map<number, () => void>();

  constructor(
    private readonly node: ClusterNode,
    private readonly gproc: Gproc<M, V>,
    private readonly scope: string,
  ) {
    const runtime = runtimeOf(node);
    this.waits = runtime.service(["gproc", scope, "wait"]);
    this.broadcasts = runtime.service(["gproc", scope, "broadcast"]);
  }

  async start(parent?: Self): Promise<Pid> {
    const { gproc } = this;
    await this.node.ready();
    const ends = [
      this.waits.serve((key, { signal }) => this.answer(key, signal)),
      this.broadcasts.serve(([table, key, message]) => {
        gproc[checkChoice("the table", table, TABLES)].send(key, message);
      }),
    ];
    const child = spawnChild(parent, `gproc peers ${formatKey(this.scope)}`);
    onExit(child, () => {
      for (const end of ends) end();
      for (const waiting of this.answering) waiting.abort();
    });
    return child;
  }

  waitFor(node: string, key: Key, options?: WaitOptions): Promise<RemoteOwner<M, V>> {
    return this.waitForAny([node], key, options);
  }

  async waitForAny(nodes: Iterable<string>, key: Key, options?: WaitOptions): Promise<RemoteOwner<M, V>> {
    const names = nodeNames(nodes);
    if (names.length === 0) throw new InvalidArgumentError("the nodes", "at least one node's name", nodes);
    const frozen = freezeKey(key);
    const describe = (): string => `the name ${formatKey(frozen)} to be registered on ${formatKey(names)}`;
    return wait(describe, options, (resolve, reject) => {
      const asking = new AbortController();
      let reachable = names.length;
      for (const node of names) {
        this.waits.request(node, frozen, { timeout: Infinity, signal: asking.signal }).then(
          ({ owner, value }) => resolve({ node, owner, value }),
          (error: unknown) => --reachable === 0 && reject(error),
        );
      }
      return () => asking.abort();
    });
  }

  notifyWhenRegistered(node: string, key: Key, waiter: Subject<RemoteWaitEvent<M, V>>): KeyMonitor {
    const to = subjectArgument(waiter, "the waiter");
    const monitor = newMonitor(key, "wait");
    const asking = new AbortController();
    const tell = (event: object): void => {
      if (this.demonitor(monitor))
        contain("Telling a key's waiter", () => to.send({ ...event, monitor, key: monitor.key }), undefined);
    };
    this.waitFor(textArgument(node, "the node"), key, { signal: asking.signal }).then(
      ({ owner, value }) => tell({ type: "registered", owner, value }),
      (error: unknown) => tell({ type: "failed", error }),
    );
    this.cancellations.set(monitor.id, () => asking.abort());
    const unhook = onRelease(to.owner, () => this.demonitor(monitor));
    asking.signal.addEventListener("abort", unhook);
    return monitor;
  }

  demonitor(monitor: KeyMonitor): boolean {
    const { id } = objectArgument(monitor, "the monitor");
    this.cancellations.get(id)?.();
    return this.cancellations.delete(id);
  }

  broadcast(table: TableName, key: Key, message: M, nodes?: Iterable<string>): void {
    checkChoice("the table", table, TABLES);
    assertKey(key);
    const names = nodes && nodeNames(nodes);
    const members = this.node
      .members()
      .filter(({ name }) => names?.includes(name) ?? name !== this.node.name);
    this.broadcasts.notify(members, [table, key, message]);
  }

  /** Waits on behalf of another node, until it gives up or this one stops serving. */
  private async answer(key: Key, caller: AbortSignal): Promise<Omit<RemoteOwner<M, V>, "node">> {
    const waiting = new AbortController();
    caller.addEventListener("abort", () => waiting.abort());
    this.answering.add(waiting);
    try {
      return await this.gproc.names.waitFor(key, { signal: waiting.signal });
    } catch (error) {
      if (!waiting.signal.aborted) throw error;
      throw new NotServedError(formatKey(["gproc", this.scope, "wait"]), this.node.name);
    } finally {
      this.answering.delete(waiting);
    }
  }
}

function nodeNames(nodes: Iterable<string>): string[] {
  return listArgument(nodes, "the nodes").map((node) => textArgument(node, "each node"));
}
