import type { ClusterNode } from "@rollcall/cluster";
import { runtimeOf, type Service } from "@rollcall/cluster/runtime";
import { assertKey, formatKey, freezeKey, type Key } from "@rollcall/keys";
import {
  InvalidArgumentError,
  type Owned,
  onExit,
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

  async start(parent?: Self): Promise<Owned> {
    const { gproc } = this;
    await this.node.ready();
    const stopping = new AbortController();
    const ends = [
      this.waits.serve((key, { signal }) => this.answer(key, signal, stopping.signal)),
      this.broadcasts.serve(([table, key, message]) => {
        gproc[checkChoice("the table", table, TABLES)].send(key, message);
      }),
    ];
    const child = spawnChild(parent, `gproc peers ${formatKey(this.scope)}`);
    onExit(child.owner, () => {
      for (const end of ends) end();
      stopping.abort();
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

  /** Waits for another node, until it gives up or this one stops serving. */
  private answer(
    key: Key,
    caller: AbortSignal,
    serving: AbortSignal,
  ): Promise<Omit<RemoteOwner<M, V>, "node">> {
    return wait(
      () => `the name ${formatKey(key)} on a node that has stopped serving it`,
      { signal: serving },
      (resolve, reject) => {
        const waiting = new AbortController();
        const giveUp = (): void => waiting.abort();
        caller.addEventListener("abort", giveUp);
        this.gproc.names.waitFor(key, { signal: waiting.signal }).then(resolve, reject);
        return giveUp;
      },
    );
  }
}

function nodeNames(nodes: Iterable<string>): string[] {
  return listArgument(nodes, "the nodes").map((node) => textArgument(node, "each node"));
}
