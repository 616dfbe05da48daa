import {
  type CommitReply,
  type ConnectOptions,
  type Coordination,
  EngineUnavailableError,
  type JoinReply,
  type JoinRequest,
  type LogEntry,
  MalformedDataError,
  type Refusal,
  type RenewReply,
  type RestoreRequest,
  type Session,
  type Snapshot,
  type StoredRecord,
  type Transaction,
} from "@rollcall/cluster";
import { readEntry, readOutcomes, readRecord, writeKeys, writeRecords, writeTransactions } from "./format.js";
import type { Layout } from "./layout.js";
import { type Link, parseInfo } from "./link.js";
import type { RedisBackendOptions } from "./options.js";

const LOG_PAGE = 256;
const SCAN_PAGE = 2000;

/** What coordination needs of its connection. */
export interface Dialled {
  readonly host: string;
  /** Milliseconds that the server may stay silent. */
  readonly patience: number;
  /** Throws while there is none. */
  link(): Link;
}

export class RedisCoordination implements Coordination {
  /** The most replicas seen on the present primary. It does not fall: losing them is how being deposed looks. */
  private replicas = 0;
  private replicasOf: string | undefined = undefined;
  private sweeping = false;

  constructor(
    private readonly dialled: Dialled,
    private readonly layout: Layout,
    private readonly node: ConnectOptions,
    private readonly options: RedisBackendOptions,
  ) {}

  async join({ seen, resume = "", replaces = "" }: JoinRequest): Promise<JoinReply> {
    const link = this.dialled.link();
    const { name, instance, lease } = this.node;
    const epoch = crypto.randomUUID().slice(-12);
    const wait = this.options.waitWhenEmpty ? 1 : 0;
    const [status, first, joinedEpoch, recovering] = await this.countingReplicas(link, "join", [
      ...[name, instance, lease, epoch],
      ...[seen?.epoch ?? "", seen?.position ?? 0, resume, replaces, wait],
    ]);
    if (String(status) === "nameTaken") return { status: "nameTaken", remaining: Number(first) };
    if (String(status) === "leaseDiffers") return { status: "leaseDiffers", lease: Number(first) };
    await this.confirm(link);
    return {
      status: "joined",
      member: String(first),
      epoch: String(joinedEpoch),
      recovering: Number(recovering),
    };
  }

  async renew(session: Session): Promise<Refusal | RenewReply> {
    const link = this.dialled.link();
    const [status, position, recovering, nextExpiry, litter] = await this.countingReplicas(
      link,
      "renew",
      of(session),
    );
    if (String(status) !== "ok") return refusal(status);
    await this.confirm(link);
    // A sweep that fails is begun again by the next renewal.
    if (litter === 1 && !this.sweeping) this.sweep(link).catch(() => {});
    return {
      status: "ok",
      position: Number(position),
      recovering: Number(recovering),
      nextExpiry: Number(nextExpiry),
    };
  }

  async commit(
    session: Session,
    batch: number,
    transactions: readonly Transaction[],
  ): Promise<Refusal | CommitReply> {
    const link = this.dialled.link();
    const args = [...of(session), batch, writeTransactions(transactions)];
    const [status, position, outcomes, entry] = await link.script("commit", args);
    if (String(status) !== "ok") return refusal(status);
    if (transactions.length > 0) await this.confirm(link);
    return {
      status: "ok",
      position: Number(position),
      outcomes: readOutcomes(outcomes as Buffer),
      entry: entry === undefined ? undefined : readEntry(entry as Buffer),
    };
  }

  async restore(session: Session, { asOf, records, complete, deleted }: RestoreRequest): Promise<boolean> {
    const link = this.dialled.link();
    const args = [...of(session), asOf, complete ? 1 : 0, writeRecords(records), writeKeys(deleted)];
    const [status] = await link.script("restore", args);
    await this.confirm(link);
    return String(status) === "ok";
  }

  async readLog(after: number): Promise<LogEntry[]> {
    const key = this.layout.key("log");
    const page = await this.dialled
      .link()
      .run((client) => client.zrangebyscoreBuffer(key, `(${after}`, "+inf", "LIMIT", 0, LOG_PAGE));
    const entries = page.map(readEntry);
    return entries[0]?.from === after ? entries : [];
  }

  /** Read a page at a time, so that a large namespace holds up no other node's renewal. */
  async snapshot(): Promise<Snapshot> {
    const link = this.dialled.link();
    const [epoch, position, members] = await link.script("head", []);
    const records: StoredRecord[] = [];
    await this.scan(link, this.layout.key("leased"), records);
    await this.scan(link, this.layout.key("durable"), records);
    const [lastEpoch, end] = await link.script("head", []);
    return {
      epoch: String(epoch) === String(lastEpoch) ? String(epoch) : "",
      position: Number(position),
      end: Number(end),
      members: (members as Buffer[]).map(String),
      records,
    };
  }

  async leave(session: Session): Promise<void> {
    const link = this.dialled.link();
    await link.script("leave", of(session));
    await this.sweep(link);
  }

  private async scan(link: Link, key: string, records: StoredRecord[]): Promise<void> {
    let cursor = "0";
    do {
      const [next, page] = await link.run((client) => client.hscanBuffer(key, cursor, "COUNT", SCAN_PAGE));
      cursor = String(next);
      for (let at = 0; at < page.length; at += 2) {
        try {
          records.push(readRecord(String(page[at]), page[at + 1] as Buffer));
        } catch (error) {
          if (!(error instanceof MalformedDataError)) throw error;
          this.node.events.problem(error);
        }
      }
    } while (cursor !== "0");
  }

  private async sweep(link: Link): Promise<void> {
    this.sweeping = true;
    try {
      for (let more: unknown = 1; more === 1; ) [, more] = await link.script("sweep", []);
    } finally {
      this.sweeping = false;
    }
  }

  private async countingReplicas(
    link: Link,
    operation: string,
    args: (string | number)[],
  ): Promise<unknown[]> {
    if (this.options.replicas !== undefined) return link.script(operation, args);
    const [text, reply] = await Promise.all([
      link.run((client) => client.info("replication")),
      link.script(operation, args),
    ]);
    const online = Object.values(parseInfo(text)).filter((value) => value?.includes("state=online")).length;
    this.replicas = Math.max(online, this.replicasOf === link.info.run_id ? this.replicas : 0);
    this.replicasOf = link.info.run_id;
    return reply;
  }

  /** A deposed primary still takes writes, but its replicas have left it. */
  private async confirm(link: Link): Promise<void> {
    const needed = this.options.replicas ?? Math.ceil(this.replicas / 2);
    if (needed === 0) return;
    const confirmed = await link.run((client) => client.wait(needed, Math.ceil(this.dialled.patience / 2)));
    if (confirmed >= needed) return;
    throw new EngineUnavailableError(
      `Only ${confirmed} of the ${needed} replicas needed confirmed a write to Redis at ${this.dialled.host}, which may have been deposed. Check its replicas.`,
    );
  }
}

function of({ member, epoch, position }: Session): (string | number)[] {
  return [member, epoch, position];
}

function refusal(status: unknown): Refusal {
  return { status: String(status) as Refusal["status"] };
}
