import { encodeKey, type Key } from "@rollcall/keys";
import { InvalidArgumentError, isPid, type Pid, type Subject, type WaitOptions } from "@rollcall/process";
import { checkChoice, checkSubject, exit } from "@rollcall/process/runtime";
import { parseMemberId } from "../member-id.js";
import type { Core } from "../node/core.js";
import { coreOf } from "../node/node.js";
import type { ClusterNode, Member } from "../node/types.js";
import { placeOf } from "../remote/stand-ins.js";
import { TableRouter } from "../routing/router.js";
import { checkSteps, ReplicatedTable } from "../store/table.js";
import type { Step, Table, TableOptions, WriteResult } from "../store/types.js";
import type { ClusterRuntime, Router, RouterOptions, Service } from "./types.js";

type AnyTable = ReplicatedTable<unknown, unknown>;

class Runtime implements ClusterRuntime {
  readonly #core: Core;
  readonly #tables = new Map<string, AnyTable>();
  readonly #routers = new Map<AnyTable, TableRouter>();

  constructor(readonly node: ClusterNode) {
    this.#core = coreOf(node);
  }

  table<V, M>(name: Key, { onLeaseLost = "drop" }: TableOptions = {}): Table<V, M> {
    const text = encodeKey(name);
    let table = this.#tables.get(text);
    if (table === undefined) {
      table = new ReplicatedTable(this.#core, text);
      table.shelf.onLeaseLost = checkChoice("onLeaseLost", onLeaseLost, [
        "drop",
        "fence",
        "restore",
      ] as const);
      this.#core.holdings.opened(table.shelf);
      this.#tables.set(text, table);
    }
    return table as ReplicatedTable<V, M>;
  }

  async write(steps: readonly Step[], options?: WaitOptions): Promise<WriteResult> {
    return this.#core.committer.write(checkSteps(steps), options);
  }

  async sync(options?: WaitOptions): Promise<void> {
    await this.#core.committer.write([], options);
  }

  service<Q, R>(name: Key): Service<Q, R> {
    return this.#core.services.open(encodeKey(name));
  }

  router<V, M>(table: Table<V, M>, options: RouterOptions = {}): Router<M> {
    if (!(table instanceof ReplicatedTable) || table.core !== this.#core) {
      throw new InvalidArgumentError("the table", "one of this node's", table);
    }
    const router = this.#routers.get(table) ?? new TableRouter(table);
    this.#routers.set(table, router);
    router.configure(options);
    return router as object as Router<M>;
  }

  fence(pid: Pid): () => void {
    if (!isPid(pid) || pid.node !== undefined)
      throw new InvalidArgumentError("the process", "a local Pid", pid);
    const { lease } = this.#core;
    if (!lease.held) exit(pid, { kind: "noconnection" });
    return lease.tie(pid);
  }

  holdsLease(): boolean {
    return this.#core.lease.held;
  }

  idOf(subject: Subject<never>): string {
    checkSubject("what is identified", subject);
    const { member, process, slot } = placeOf(subject);
    return `${member === undefined ? this.#core.instance : parseMemberId(member)?.instance}.${process}.${slot}`;
  }

  memberOf(pid: Pid): Member | undefined {
    const { lease, replica } = this.#core;
    return replica.members.get((pid.node === undefined ? lease.member : placeOf(pid).member) ?? "");
  }
}

const runtimes = new WeakMap<ClusterNode, ClusterRuntime>();

/** The node's runtime, for add-ons. Asking again gives the same one. */
export function runtimeOf(node: ClusterNode): ClusterRuntime {
  const runtime = runtimes.get(node) ?? new Runtime(node);
  runtimes.set(node, runtime);
  return runtime;
}
