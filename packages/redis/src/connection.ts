import type { Connection, ConnectOptions, Coordination, LogEntry, Transport } from "@rollcall/cluster";
import { type Dialled, RedisCoordination } from "./coordination.js";
import type { Endpoint } from "./endpoint.js";
import { UnsafeEngineError } from "./errors.js";
import { readEntry } from "./format.js";
import { Layout } from "./layout.js";
import { type Info, Link } from "./link.js";
import type { RedisBackendOptions } from "./options.js";

const FIRST_BACKOFF = 10;

/** One node's link to Redis, made again whenever it is lost. */
export class RedisConnection implements Connection, Dialled {
  readonly coordination: Coordination;
  readonly transport: Transport;
  readonly host: string;
  readonly patience: number;
  private readonly layout: Layout;
  // These hold the password, so they are out of reach of a logger that walks whatever leads to a node.
  #current: Link | undefined = undefined;
  #opening: Link | undefined = undefined;
  #lastFailure: unknown = undefined;
  private warnedOf: string | undefined = undefined;
  private redial: NodeJS.Timeout | undefined = undefined;
  private closed = false;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly node: ConnectOptions,
    options: RedisBackendOptions,
  ) {
    this.host = endpoint.host;
    // Half a lease leaves time to find a silent socket out and renew on a new one.
    this.patience = Math.min(Math.max(node.lease / 2, 500), 5000);
    this.layout = new Layout(endpoint, node.namespace);
    this.coordination = new RedisCoordination(this, this.layout, node, options);
    this.transport = { send: async (instance, frame) => this.link().publish(instance, frame) };
  }

  link(): Link {
    if (this.#current === undefined)
      throw this.endpoint.explain(this.#lastFailure ?? "the connection was closed");
    return this.#current;
  }

  async dial(): Promise<void> {
    const { endpoint, layout, patience, node } = this;
    try {
      const options = await endpoint.locate(layout.key("meta"), patience);
      if (this.closed) return;
      const link = new Link(options, endpoint, layout, patience, {
        frame: (bytes) => node.events.frame(bytes),
        entry: (bytes) => this.hearEntry(bytes),
        lost: (cause) => this.lost(cause),
      });
      this.#opening = link;
      await link.open(node.instance);
      this.#current = link;
      this.warn(link.info);
    } catch (error) {
      throw endpoint.explain(error);
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.redial);
    this.#opening?.close();
    this.#current = undefined;
  }

  private hearEntry(bytes: Buffer): void {
    let entry: LogEntry;
    try {
      entry = readEntry(bytes);
    } catch (error) {
      this.node.events.problem(this.endpoint.explain(error));
      return;
    }
    this.node.events.entry(entry);
  }

  private lost(cause: unknown): void {
    this.#current = undefined;
    this.#lastFailure = cause;
    this.retry(FIRST_BACKOFF);
    this.node.events.disconnected(this.endpoint.explain(cause));
  }

  /** The back-off stays short beside the lease, which runs out meanwhile. Jitter keeps the nodes out of step. */
  private retry(backoff: number): void {
    const attempt = (): void => {
      this.dial().then(
        () => this.#current !== undefined && this.node.events.connected(),
        (error: Error) => {
          if (this.closed) return;
          this.#lastFailure = error;
          this.retry(Math.min(2 * backoff, this.patience / 5));
          this.node.events.problem(error);
        },
      );
    };
    this.redial = setTimeout(attempt, backoff * (0.5 + Math.random() / 2));
  }

  private warn(info: Info): void {
    if (info.run_id === this.warnedOf) return;
    this.warnedOf = info.run_id;
    const warn = (danger: string): void => this.node.events.problem(new UnsafeEngineError(this.host, danger));
    // No key here has an expiry, so the volatile policies are harmless.
    if (info.maxmemory !== "0" && info.maxmemory_policy?.startsWith("allkeys")) {
      warn(
        `evicts by ${info.maxmemory_policy}, which can give a name two owners. Set maxmemory-policy noeviction.`,
      );
    }
    // INFO has this field only while min-replicas-to-write is in force.
    if (Number(info.connected_slaves) > 0 && info.min_slaves_good_slaves === undefined) {
      warn("has replicas, and would still accept writes once deposed. Set min-replicas-to-write 1.");
    }
  }
}
