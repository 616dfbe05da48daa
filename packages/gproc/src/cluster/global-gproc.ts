import type { ClusterNode } from "@rollcall/cluster";
import { runtimeOf } from "@rollcall/cluster/runtime";
import { formatKey, type Key } from "@rollcall/keys";
import type { Pid } from "@rollcall/process";
import { tablesOver } from "../gproc.js";
import { textArgument } from "../tables/arguments.js";
import { Prefixes } from "../tables/prefixes.js";
import type { GprocOptions } from "../types/gproc.js";
import { spawnChild } from "./child.js";
import { GlobalWriter } from "./global-writer.js";
import { ClusterNames } from "./names.js";
import type { GlobalGproc } from "./types.js";

// Two handles on one scope share a replica, so neither doubles its memory nor overlooks the other's standbys.
const writers = new WeakMap<ClusterNode, Map<string, GlobalWriter>>();

/**
 * The gproc that the nodes of a namespace share under `scope`. It works whenever its node is up, and stays valid
 * across the node's restarts.
 */
export function createGlobalGproc<M = unknown, V = unknown>(
  node: ClusterNode,
  scope = "default",
  options: GprocOptions = {},
): GlobalGproc<M, V> {
  const runtime = runtimeOf(node);
  const byScope = writers.get(node) ?? new Map<string, GlobalWriter>();
  const writer = byScope.get(textArgument(scope, "the scope")) ?? new GlobalWriter(runtime, scope);
  writers.set(node, byScope.set(scope, writer));
  return {
    names: new ClusterNames<M, V, Key>(writer, Prefixes.none),
    ...tablesOver<M, V, "global">(writer, options),
    sync: (wait) => runtime.sync(wait),
    async start(parent): Promise<Pid> {
      await node.ready();
      await runtime.sync();
      return spawnChild(parent, `global gproc ${formatKey(scope)}`);
    },
  };
}
