import { createHash } from "node:crypto";
import { Redis, type RedisOptions } from "ioredis";
import { type Endpoint, FIXED } from "./endpoint.js";
import type { Layout } from "./layout.js";
import { membership } from "./script/membership.js";
import { prelude } from "./script/prelude.js";
import { records } from "./script/records.js";

const SCRIPT = prelude + membership + records;
const SCRIPT_SHA = createHash("sha1").update(SCRIPT).digest("hex");
const LEAST_CONNECT_TIMEOUT = 2000;
const LOG = "log";

export type Info = Readonly<Record<string, string | undefined>>;

export interface LinkEvents {
  frame(bytes: Buffer): void;
  entry(bytes: Buffer): void;
  /** Called at most once, and not after `close`. */
  lost(cause: unknown): void;
}

/**
 * Three sockets to one run of one primary, which fail as one. Coordination has its own, so that no frame can
 * delay a renewal, and so that WAIT covers exactly its writes.
 */
export class Link {
  /** What the server said of itself when the link was made. */
  info: Info = {};
  private runId = "";
  private readonly commands: Redis;
  private readonly publisher: Redis;
  private readonly subscriber: Redis;
  private failure: unknown = undefined;
  private state: "opening" | "open" | "closed" = "opening";
  private pinger: NodeJS.Timeout | undefined = undefined;

  /** `patience` is how long the server may stay silent after a request. */
  constructor(
    options: RedisOptions,
    private readonly endpoint: Endpoint,
    private readonly layout: Layout,
    private readonly patience: number,
    private readonly events: LinkEvents,
  ) {
    const connectTimeout = Math.max(patience, LEAST_CONNECT_TIMEOUT);
    const defaults = { connectTimeout, socketTimeout: patience, sentinelCommandTimeout: patience };
    const client = (failoverDetector: boolean): Redis =>
      new Redis({ ...defaults, ...options, ...FIXED, failoverDetector })
        .on("error", (error) => this.fail(error))
        .on("close", () => this.fail(new Error("the connection was closed")));
    this.commands = client(options.failoverDetector !== false);
    this.publisher = client(false);
    this.subscriber = client(false);
  }

  async open(instance: string): Promise<void> {
    const { sharded } = this.endpoint;
    try {
      const infos = await Promise.all(
        [this.commands, this.publisher, this.subscriber].map(async (client) => {
          await client.connect();
          return parseInfo(await client.info());
        }),
      );
      this.info = checkServer(infos, sharded);
      this.runId = this.info.run_id ?? "";
      const log = Buffer.from(this.layout.channel(this.runId, LOG));
      this.subscriber.on(sharded ? "smessageBuffer" : "messageBuffer", (channel: Buffer, bytes: Buffer) => {
        if (this.state === "closed") return;
        if (channel.equals(log)) this.events.entry(bytes);
        else this.events.frame(bytes);
      });
      await this.subscriber[sharded ? "ssubscribe" : "subscribe"](
        log,
        this.layout.channel(this.runId, instance),
      );
      if (this.state === "closed") throw new Error("the connection was closed");
    } catch (error) {
      this.fail(error);
      throw this.failure ?? error;
    }
    this.state = "open";
    // A subscriber asks nothing, so only a ping can show that its socket has gone silent.
    this.pinger = setInterval(
      () => this.subscriber.ping().catch((error) => this.fail(error)),
      this.patience / 2,
    );
  }

  async publish(instance: string, frame: Uint8Array): Promise<boolean> {
    const channel = this.layout.channel(this.runId, instance);
    const bytes = Buffer.from(frame.buffer, frame.byteOffset, frame.length);
    try {
      return (await this.publisher[this.endpoint.sharded ? "spublish" : "publish"](channel, bytes)) !== 0;
    } catch (error) {
      this.fail(error);
      throw this.endpoint.explain(this.failure ?? error);
    }
  }

  async script(operation: string, args: readonly (string | number | Buffer)[]): Promise<unknown[]> {
    const { keys } = this.layout;
    const publish = this.endpoint.sharded ? "SPUBLISH" : "PUBLISH";
    const all = [
      keys.length,
      ...keys,
      operation,
      this.runId,
      publish,
      this.layout.channel(this.runId, LOG),
      ...args,
    ];
    return this.run(async (client) => {
      try {
        return (await client.callBuffer("evalsha", [SCRIPT_SHA, ...all])) as unknown[];
      } catch (error) {
        // Nothing ran, so this is still the one attempt. EVAL also loads the script for the next time.
        if (!String(error).includes("NOSCRIPT")) throw error;
        return (await client.callBuffer("eval", [SCRIPT, ...all])) as unknown[];
      }
    });
  }

  async run<T>(command: (client: Redis) => Promise<T>): Promise<T> {
    try {
      return await command(this.commands);
    } catch (error) {
      // The namespace has another primary now.
      if (/\b(MOVED|READONLY|UNBLOCKED)\b|replica instances/.test(String(error))) this.fail(error);
      throw this.endpoint.explain(this.failure ?? error);
    }
  }

  close(): void {
    this.state = "closed";
    clearInterval(this.pinger);
    for (const client of [this.commands, this.publisher, this.subscriber]) {
      if (client.status !== "end") client.disconnect();
    }
  }

  private fail(cause: unknown): void {
    const { state } = this;
    if (state === "closed") return;
    this.failure = cause;
    this.close();
    if (state === "open") this.events.lost(cause);
  }
}

export function parseInfo(text: string): Info {
  return Object.fromEntries(
    Array.from(text.matchAll(/^(\w+):(.*)$/gm), ([, field, value]) => [field, value]),
  );
}

function checkServer([info = {}, ...others]: readonly Info[], sharded: boolean): Info {
  if (info.run_id === undefined)
    throw new Error("its INFO has no run_id, without which a restart cannot be noticed");
  if (others.some(({ run_id }) => run_id !== info.run_id))
    throw new Error("connections to it reach different servers");
  if (info.role !== "master") throw new Error("it is not a primary");
  if (info.loading === "1") throw new Error("it is still loading its data");
  if (info.cluster_enabled === "1" && !sharded)
    throw new Error("it is part of a cluster, so give it as { cluster: [...] }");
  return info;
}
