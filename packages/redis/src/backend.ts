import type { Backend } from "@rollcall/cluster";
import { RedisConnection } from "./connection.js";
import { endpointOf } from "./endpoint.js";
import { checkOptions, type RedisBackendOptions, type RedisTarget } from "./options.js";

/** The backend on Redis or Valkey. It connects nothing itself: each node that starts opens three sockets. */
export function redisBackend(target: RedisTarget, options: RedisBackendOptions = {}): Backend {
  const endpoint = endpointOf(target);
  const checked = checkOptions(options);
  return {
    async connect(node) {
      const connection = new RedisConnection(endpoint, node, checked);
      await connection.dial();
      return connection;
    },
  };
}
