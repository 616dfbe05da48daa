import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { type RedisServer, startRedis } from "@rollcall/test-servers";
import type { Figures, Trials } from "../measure.js";
import { exitOnSignals } from "../signals.js";
import { type Connected, connect } from "./connect.js";

/** What a node in a process of its own does: hold that many names, or host a sworm's workers. */
export type Role = { names: number } | "host";

/** One Redis on loopback, and the nodes of a trial. They all end with the trial's process. */
export class Deployment {
  readonly redis: RedisServer;
  private readonly lease: number;
  private readonly children: ChildProcess[] = [];

  constructor(redis: RedisServer, lease: number) {
    this.redis = redis;
    this.lease = lease;
  }

  /** Starts a node in this process. */
  connect(): Promise<Connected> {
    return connect(this.redis.url, this.lease);
  }

  /** Starts a node in a process of its own, and settles once it has taken up its role. */
  async fork(role: Role): Promise<ChildProcess> {
    const main = fileURLToPath(new URL("node.js", import.meta.url));
    const child = fork(main, [this.redis.url, `${this.lease}`, JSON.stringify(role)]);
    this.children.push(child);
    const [event] = await Promise.race([once(child, "message"), once(child, "exit")]);
    if (event !== "ready") throw new Error("A node ended while it was starting.");
    return child;
  }

  async stop(): Promise<void> {
    for (const child of this.children) child.kill("SIGKILL");
    await this.redis.stop();
  }
}

export const DEFAULT_LEASE = 5000;

/** Gives the trial a Redis of its own. */
export function deployed(
  trial: (deployment: Deployment, size: number) => Promise<Figures>,
  lease = DEFAULT_LEASE,
): Trials[string] {
  return async (size) => {
    exitOnSignals();
    const deployment = new Deployment(await startRedis(), lease);
    try {
      return await trial(deployment, size);
    } finally {
      await deployment.stop();
    }
  };
}
