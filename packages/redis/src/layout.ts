import type { Endpoint } from "./endpoint.js";

/** In the order in which the script takes them. */
const PARTS = ["meta", "leases", "batches", "leased", "durable", "held", "departed", "log"] as const;

/** The names of one namespace's keys and channels, which all share a hash tag. */
export class Layout {
  readonly keys: readonly string[];
  private readonly base: string;
  private readonly db: number;

  constructor({ keyPrefix, db }: Endpoint, namespace: string) {
    const escaped = namespace.replace(
      /[^\w.-]/g,
      (unit) => `%${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
    // An empty hash tag does not count as one.
    this.base = `${keyPrefix}rollcall:{${escaped || "%"}}`;
    this.db = db;
    this.keys = PARTS.map((part) => this.key(part));
  }

  key(part: (typeof PARTS)[number]): string {
    return `${this.base}:${part}`;
  }

  /**
   * Channels ignore the database, so it is in their names. So is the server's run id: what is published is also
   * replicated, and a subscriber left on a demoted primary would hear frames that the count says nobody heard.
   */
  channel(runId: string, listener: string): string {
    return `${this.base}:${this.db}:${runId.slice(0, 12)}:${listener}`;
  }
}
