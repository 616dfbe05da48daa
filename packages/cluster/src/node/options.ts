import { InvalidArgumentError } from "@rollcall/process";
import { checkCount, checkDuration, checkFunction } from "@rollcall/process/runtime";
import { randomId } from "../member-id.js";
import { defaultBackend } from "../memory/backend.js";
import type { NodeOptions } from "./types.js";

/** Renewals, and heartbeats to a node that something depends on, in one lease. */
export const TICKS_PER_LEASE = 10;

const SHORTEST_LEASE = 100;
const LONGEST_LEASE = 24 * 60 * 60 * 1000;
const MEBIBYTE = 1024 * 1024;

export type Settings = Required<NodeOptions>;

export function settle(options: NodeOptions): Settings {
  if (typeof options !== "object" || options === null) {
    // Only types are shown here and below, as a URL given by mistake would hold a password.
    throw new InvalidArgumentError("the type of the node's options", "an object", typeof options);
  }
  const {
    backend = defaultBackend(),
    namespace = "default",
    name = `node-${randomId(5)}`,
    lease = 5000,
    timeout = 5000,
    maxMessageSize = 8 * MEBIBYTE,
    maxBufferSize = 64 * MEBIBYTE,
    onProblem = warn,
  } = options;
  if (typeof backend?.connect !== "function") {
    throw new InvalidArgumentError(
      "the type of backend",
      "a Backend, such as redisBackend(url)",
      typeof backend,
    );
  }
  if (typeof namespace !== "string" || namespace.length > 1024) {
    throw new InvalidArgumentError("namespace", "a string of at most 1,024 characters", namespace);
  }
  if (typeof name !== "string" || name.length > 256 || !/^[^\p{Control}\p{Surrogate}]+$/u.test(name)) {
    throw new InvalidArgumentError("name", "a string of 1 to 256 printable characters", name);
  }
  if (!Number.isInteger(lease) || lease < SHORTEST_LEASE || lease > LONGEST_LEASE) {
    throw new InvalidArgumentError("lease", `whole milliseconds from ${SHORTEST_LEASE} to a day`, lease);
  }
  checkDuration("timeout", timeout);
  checkCount("maxMessageSize", maxMessageSize, 1024);
  checkCount("maxBufferSize", maxBufferSize, 1024);
  checkFunction("onProblem", onProblem);
  return { backend, namespace, name, lease, timeout, maxMessageSize, maxBufferSize, onProblem };
}

function warn(problem: Error): void {
  console.warn("%s", `rollcall: ${problem.message}`);
}
