import { InvalidArgumentError } from "@rollcall/process";
import { checkCount } from "@rollcall/process/runtime";
import type { ClusterNode, ClusterOptions, RedisOptions } from "ioredis";

/** A Redis Cluster: some of its nodes, and those of ioredis's cluster options that apply. */
export interface RedisClusterTarget extends Pick<ClusterOptions, "redisOptions" | "natMap" | "keyPrefix"> {
  /** The nodes to ask where the namespace lives. */
  readonly cluster: readonly ClusterNode[];
}

/**
 * Where Redis is: a `redis://` or `rediss://` URL, or ioredis's options for a server or for Sentinel, or both as
 * `{ url, tls }`, or a cluster.
 */
export type RedisTarget = string | URL | (RedisOptions & { readonly url?: string }) | RedisClusterTarget;

/** What the backend may assume. */
export interface RedisBackendOptions {
  /**
   * An empty namespace looks like one that Redis has just lost, so by default it serves nothing for one lease.
   * With false it serves at once, which is safe only if no node starts within a lease of a loss of data.
   */
  readonly waitWhenEmpty?: boolean;
  /**
   * How many replicas must confirm a renewal or a write. By default, enough to make a majority with the primary,
   * of the most that the node has seen it have. 0 waits for none.
   */
  readonly replicas?: number;
}

export function checkOptions(options: RedisBackendOptions): RedisBackendOptions {
  if (typeof options !== "object" || options === null) {
    throw new InvalidArgumentError("the type of the backend's options", "an object", typeof options);
  }
  const { waitWhenEmpty = true, replicas } = options;
  if (typeof waitWhenEmpty !== "boolean")
    throw new InvalidArgumentError("waitWhenEmpty", "true or false", waitWhenEmpty);
  if (replicas !== undefined) checkCount("replicas", replicas, 0);
  return { waitWhenEmpty, replicas };
}
