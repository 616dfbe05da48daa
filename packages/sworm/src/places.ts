import type { Member } from "@rollcall/cluster";
import type { Table } from "@rollcall/cluster/runtime";
import { formatKey, type Key } from "@rollcall/keys";
import { InvalidArgumentError } from "@rollcall/process";
import { report } from "@rollcall/process/runtime";
import { type Placement, rendezvous } from "./placement.js";
import type { HostValue } from "./records.js";

/** Where each worker belongs, by this node's view of the hosts. */
export class Places {
  private readonly hosts: Table<HostValue>;
  private readonly placement: Placement;
  private readonly byWorker = new Map<string, readonly string[]>();
  readonly close: () => void;

  constructor(hosts: Table<HostValue>, placement: Placement) {
    this.hosts = hosts;
    this.placement = placement;
    this.close = hosts.subscribe(() => this.byWorker.clear());
  }

  nodesFor(worker: string): readonly string[] {
    let nodes = this.byWorker.get(worker);
    if (nodes === undefined) {
      const able = [...this.hosts].filter(({ value }) => value.workers.includes(worker));
      nodes = Object.freeze(able.map(({ key }) => key as string).sort());
      this.byWorker.set(worker, nodes);
    }
    return nodes;
  }

  /** Undefined if no node hosts the worker. */
  of(key: Key, worker: string): Member | undefined {
    const nodes = this.nodesFor(worker);
    return nodes.length === 0 ? undefined : this.hosts.get(this.choose(key, nodes, worker))?.holder;
  }

  /** A faulty placement must not leave a worker with nowhere to run. */
  private choose(key: Key, nodes: readonly string[], worker: string): string {
    try {
      const node = this.placement(key, nodes, worker);
      if (nodes.includes(node)) return node;
      throw new InvalidArgumentError("the placement's answer", `one of ${JSON.stringify(nodes)}`, node);
    } catch (error) {
      report(`The placement failed for ${formatKey(key)}, so rendezvous hashing placed it.`, error);
      return rendezvous(key, nodes);
    }
  }
}
