import type { ClusterNode } from "@rollcall/cluster";
import { type ClusterRuntime, type Router, runtimeOf, type Service } from "@rollcall/cluster/runtime";
import { type Key, KeyMap } from "@rollcall/keys";
import type { Pid, Subject } from "@rollcall/process";
import { wait } from "@rollcall/process/runtime";
import { SwormNotRunningError } from "./errors.js";
import { GroupIndex } from "./group-index.js";
import type { Answer, Question } from "./protocol.js";
import { openTables, type Tables } from "./records.js";
import type { Run } from "./run.js";

/** What a node has of one sworm's name, whichever handle runs it, and whether or not one does. */
export class Scope {
  readonly node: ClusterNode;
  readonly name: string;
  readonly runtime: ClusterRuntime;
  readonly tables: Tables;
  readonly service: Service<Question, Answer>;
  readonly router: Router<unknown>;
  readonly groups: GroupIndex;
  /** The key that each of this node's workers was started for. */
  readonly keyOf = new WeakMap<Pid, Key>();
  /** Set while a sworm runs. */
  run: Run | undefined = undefined;
  starting: Promise<Subject<never>> | undefined = undefined;
  private readonly waiters = new KeyMap<Key, Set<() => void>>();

  constructor(node: ClusterNode, name: string) {
    this.node = node;
    this.name = name;
    this.runtime = runtimeOf(node);
    this.tables = openTables(this.runtime, name);
    this.service = this.runtime.service(["sworm", name]);
    const { hosts, claims, routes, specs } = this.tables;
    this.router = this.runtime.router(routes, {
      locate: (key, signal, demanded) =>
        this.run?.directory.locate(key, signal, demanded) ??
        (demanded && Promise.reject(new SwormNotRunningError(name))),
    });
    this.groups = new GroupIndex(routes);
    for (const table of [claims, routes, specs]) table.subscribe(({ key }) => this.wake(key));
    hosts.subscribe(() => this.wakeAll());
  }

  /** Calls the listener at each change of the hosts, or of the key's claim, route or spec, until it is cancelled. */
  watch(key: Key, listener: () => void): () => void {
    const waiting = this.waiters.get(key) ?? new Set();
    this.waiters.set(key, waiting.add(listener));
    return () => {
      waiting.delete(listener);
      if (waiting.size === 0) this.waiters.delete(key);
    };
  }

  /** Settles at the next change that `watch` would tell of. */
  changed(key: Key, signal: AbortSignal): Promise<void> {
    return wait(
      () => "a worker",
      { signal },
      (resolve) => this.watch(key, resolve),
    );
  }

  wakeAll(): void {
    for (const key of [...this.waiters.keys()]) this.wake(key);
  }

  private wake(key: Key): void {
    if (this.waiters.size > 0) for (const listener of this.waiters.get(key) ?? []) listener();
  }
}

const scopes = new WeakMap<ClusterRuntime, Map<string, Scope>>();

/** A table has one router, so handles with one name on one node share a scope. */
export function scopeOf(node: ClusterNode, name: string): Scope {
  const runtime = runtimeOf(node);
  const byName = scopes.get(runtime) ?? new Map<string, Scope>();
  const scope = byName.get(name) ?? new Scope(node, name);
  scopes.set(runtime, byName.set(name, scope));
  return scope;
}
