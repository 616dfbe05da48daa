import { EngineUnavailableError, NewerFormatError } from "@rollcall/cluster";
import { InvalidArgumentError, RollcallError } from "@rollcall/process";
import { Cluster, type ClusterNode, Redis, type RedisOptions } from "ioredis";
import { EngineAccessDeniedError } from "./errors.js";
import { FORMAT } from "./format.js";
import type { RedisClusterTarget, RedisTarget } from "./options.js";

type Address = Pick<RedisOptions, "host" | "port">;

/** Asked beside the user's nodes, which may all have been replaced. */
const KNOWN_NODES = 5;

/** ioredis would queue and resend commands, and change servers unseen. Each attempt must be ours to account for. */
export const FIXED: RedisOptions = {
  lazyConnect: true,
  retryStrategy: null,
  sentinelRetryStrategy: () => null,
  reconnectOnError: null,
  enableOfflineQueue: false,
  autoResendUnfulfilledCommands: false,
  enableAutoPipelining: false,
  enableReadyCheck: false,
  maintNotifications: "disabled",
  role: "master",
  protocol: 2,
  replyMapping: "legacy",
  stringNumbers: false,
  keyPrefix: "",
  disconnectTimeout: 0,
};

/** The user's Redis. Its credentials are in closures, where logging the backend cannot show them. */
export interface Endpoint {
  /** For messages. */
  readonly host: string;
  readonly keyPrefix: string;
  readonly db: number;
  readonly sharded: boolean;
  /** Options for connecting to the primary that has the key now. */
  locate(key: string, patience: number): Promise<RedisOptions>;
  /** An error that is safe to log: those of ioredis carry the failed command's arguments. */
  explain(error: unknown): Error;
}

export function endpointOf(target: RedisTarget): Endpoint {
  if (typeof target === "string") return serverEndpoint({ url: target });
  if (typeof target !== "object" || target === null || Array.isArray(target)) {
    throw new InvalidArgumentError(
      "the type of the Redis target",
      "a URL or an object of options",
      typeof target,
    );
  }
  if (target instanceof Redis || target instanceof Cluster) {
    throw new InvalidArgumentError(
      "the Redis target",
      "a URL or options, such as a client's `options`",
      "a client",
    );
  }
  // It has none of the options as fields of its own, so it would mean localhost.
  if (target instanceof URL) return serverEndpoint({ url: target.href });
  return "cluster" in target ? clusterEndpoint(target) : serverEndpoint(target);
}

function serverEndpoint({ url, ...given }: RedisOptions & { url?: string }): Endpoint {
  const options = url === undefined ? given : { ...given, ...parseUrl(url) };
  if (url !== undefined && /^rediss:/i.test(url)) options.tls ??= {};
  if (options.sentinels) checkSentinels(options);
  if (!isAddress(options)) {
    throw new InvalidArgumentError("host", "a name or an address, with a URL given as `url`", "another form");
  }
  const host = options.sentinels
    ? `${JSON.stringify(options.name)} of the Sentinels ${options.sentinels.map(addressOf).join(", ")}`
    : (options.path ?? addressOf(options));
  return {
    host,
    keyPrefix: options.keyPrefix ?? "",
    db: Number(options.db ?? 0),
    sharded: false,
    locate: async () => options,
    explain: (error) => explain(error, host, [options.password, options.sentinelPassword]),
  };
}

/** Anything but an address would mean localhost to ioredis, and a URL may hold a password, so it is not shown. */
function checkSentinels({ sentinels, name }: RedisOptions): void {
  if (!Array.isArray(sentinels) || sentinels.length === 0 || !sentinels.every(isAddress)) {
    throw new InvalidArgumentError("sentinels", "an array of at least one { host, port }", "another form");
  }
  if (!name) throw new InvalidArgumentError("name", "that of the primary which the Sentinels watch", name);
}

function isAddress(given: unknown): boolean {
  if (typeof given !== "object" || given === null || given instanceof URL) return false;
  const { host = "" } = given as Address;
  return typeof host === "string" && !/[/@]/.test(host);
}

function clusterEndpoint({ cluster, natMap, ...options }: RedisClusterTarget): Endpoint {
  if (!Array.isArray(cluster) || cluster.length === 0) {
    throw new InvalidArgumentError("the number of cluster nodes", "at least one, in an array", 0);
  }
  const seeds = cluster.map((node: ClusterNode): RedisOptions => {
    if (typeof node === "string") return parseUrl(node.includes("://") ? node : `redis://${node}`);
    if (typeof node === "number") return { port: node };
    if (isAddress(node)) return node;
    throw new InvalidArgumentError("each cluster node", "a URL as text, or { host, port }", "another form");
  });
  const host = `the cluster of ${seeds.map(addressOf).join(", ")}`;
  const secure = cluster.some((node: ClusterNode) => /^rediss:/i.test(String(node)));
  const { username, password } = seeds.find((seed) => seed.password) ?? {};
  const shared = { username, password, tls: secure ? {} : undefined, ...options.redisOptions };
  let known: RedisOptions[] = [];
  return {
    host,
    keyPrefix: options.keyPrefix ?? shared.keyPrefix ?? "",
    db: 0,
    sharded: true,
    async locate(key, patience) {
      const asked = [...seeds, ...known].map((node) => askCluster({ ...shared, ...node }, key, patience));
      const found = await Promise.any(asked).catch((error: AggregateError) =>
        Promise.reject(error.errors[0]),
      );
      known = found.slice(0, KNOWN_NODES).map((node) => {
        const address = addressOf(node);
        return (typeof natMap === "function" ? natMap(address) : natMap?.[address]) ?? node;
      });
      return { ...shared, ...known[0] };
    },
    explain: (error) => explain(error, host, [shared.password]),
  };
}

/** The primary that has the key, as one node knows it, then its replicas, which may succeed it, and the other primaries. */
async function askCluster(node: RedisOptions, key: string, patience: number): Promise<Address[]> {
  const client = new Redis({ connectTimeout: patience, socketTimeout: patience, ...node, ...FIXED });
  let cause: unknown;
  client.on("error", (error) => {
    cause ??= error;
  });
  try {
    await client.connect();
    const [slot, ranges] = await Promise.all([client.cluster("KEYSLOT", key), client.cluster("SLOTS")]);
    const own = ranges.find(([first, last]) => first <= slot && slot <= last);
    if (own === undefined) throw new Error("no node serves the namespace's slot");
    const [, , ...shard] = own;
    const others = ranges.filter((range) => range !== own).map(([, , primary]) => primary);
    // A node that does not know its own address gives an empty one.
    return [...shard, ...others].map((found) => ({ host: found?.[0] || node.host, port: found?.[1] }));
  } catch (error) {
    throw cause ?? error;
  } finally {
    if (client.status !== "end") client.disconnect();
  }
}

function parseUrl(text: string): RedisOptions {
  try {
    const url = new URL(text);
    const family = url.searchParams.get("family");
    if (!/^rediss?:$/.test(url.protocol) || url.hostname === "" || !/^\/?\d*$/.test(url.pathname)) throw url;
    const parts = {
      host: url.hostname.replace(/^\[|\]$/g, ""),
      port: url.port && Number(url.port),
      db: url.pathname.slice(1) && Number(url.pathname.slice(1)),
      username: decodeURIComponent(url.username),
      password: decodeURIComponent(url.password) || (url.searchParams.get("password") ?? ""),
      family: family ? Number(family) : "",
    };
    return Object.fromEntries(Object.entries(parts).filter(([, value]) => value !== ""));
  } catch {
    // Neither the text nor the parser's error is passed on: both hold the password.
    const form = "redis[s]://[[user]:password@]host[:port][/db], with special characters percent-encoded";
    throw new InvalidArgumentError("the Redis URL", form, "another form");
  }
}

function addressOf({ host = "localhost", port = 6379 }: Address): string {
  return `${host}:${port}`;
}

function explain(error: unknown, host: string, secrets: readonly (string | undefined)[]): Error {
  if (error instanceof RollcallError) return error;
  // A failed connection to a name with several addresses is an AggregateError with only a code.
  const { message, code } = (error ?? {}) as { message?: string; code?: string };
  let reason = (message || code || String(error)).replace(/\.$/, "");
  const newer = /NEWER_FORMAT (\d+)/.exec(reason);
  const denied = /WRONGPASS|NOAUTH|NOPERM|ACL|invalid password|user executing the script/.test(reason);
  for (const secret of secrets) if (secret) reason = reason.replaceAll(secret, "***");
  if (newer) return new NewerFormatError(`the data in Redis at ${host}`, Number(newer[1]), FORMAT);
  if (denied) return new EngineAccessDeniedError(host, reason);
  return new EngineUnavailableError(
    `Cannot use Redis at ${host}: ${reason}. Check that it runs and can be reached.`,
  );
}
