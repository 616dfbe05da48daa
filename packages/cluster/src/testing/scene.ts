import { ok } from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import type {
  Backend,
  CommitReply,
  Connection,
  JoinReply,
  JoinRequest,
  LogEntry,
  Operation,
  Outcome,
  Session,
  Transaction,
} from "../backend.js";
import { randomId } from "../member-id.js";

/** A lease that outlasts any case, and one that a case can wait out. */
export const LONG = 60_000;
export const BRIEF = 1500;

const PATIENCE = 15_000;

/** Stands where a node would, and talks to the backend directly. */
export class Client {
  readonly instance = randomId(8);
  readonly frames: Uint8Array[] = [];
  readonly entries: LogEntry[] = [];
  connection!: Connection;
  session: Session = { member: "", epoch: "", position: 0 };
  batch = 0;

  get engine(): Connection["coordination"] {
    return this.connection.coordination;
  }

  get id(): string {
    return this.session.member;
  }

  async join(request: JoinRequest = {}): Promise<Extract<JoinReply, { status: "joined" }>> {
    const reply = await this.engine.join(request);
    ok(reply.status === "joined", `The join was refused: ${reply.status}.`);
    this.session = { member: reply.member, epoch: reply.epoch, position: 0 };
    return reply;
  }

  /** Keeps the lease until the epoch has recovered. */
  async awaitRecovery(): Promise<void> {
    await eventually("the epoch to recover", async () => {
      const reply = await this.engine.renew(this.session);
      ok(reply.status === "ok", `The renewal was refused: ${reply.status}.`);
      return reply.recovering === 0;
    });
  }

  async commit(...transactions: Transaction[]): Promise<CommitReply> {
    const reply = await this.engine.commit(this.session, ++this.batch, transactions);
    ok(reply.status === "ok", `The commit was refused: ${reply.status}.`);
    return reply;
  }

  async attempt(...operations: Operation[]): Promise<Outcome | undefined> {
    return (await this.commit(operations)).outcomes[0];
  }

  async write(...operations: Operation[]): Promise<Extract<Outcome, { ok: true }>> {
    const outcome = await this.attempt(...operations);
    ok(outcome?.ok, "The transaction failed.");
    return outcome;
  }

  /** The values of the records whose holders are members, as text, by key. */
  async contents(): Promise<Record<string, string>> {
    const { members, records } = await this.engine.snapshot();
    const live = records.filter(({ holder }) => holder === "" || members.includes(holder));
    return Object.fromEntries(live.map(({ key, value }) => [key, new TextDecoder().decode(value)]));
  }
}

/** One case's namespace. */
export class Scene {
  readonly namespace = randomId(8);
  private readonly clients: Client[] = [];

  constructor(
    private readonly backend: Backend,
    readonly loseData: () => unknown,
  ) {}

  async connect(name: string, lease = LONG, namespace = this.namespace): Promise<Client> {
    const client = new Client();
    const events = {
      frame: (frame: Uint8Array): void => void client.frames.push(frame),
      entry: (entry: LogEntry): void => void client.entries.push(entry),
      disconnected(): void {},
      connected(): void {},
      problem(): void {},
    };
    client.connection = await this.backend.connect({
      namespace,
      name,
      instance: client.instance,
      lease,
      events,
    });
    this.clients.push(client);
    return client;
  }

  async member(name: string, lease = LONG, namespace = this.namespace): Promise<Client> {
    const client = await this.connect(name, lease, namespace);
    await client.join();
    return client;
  }

  async close(): Promise<void> {
    await Promise.all(this.clients.map(({ connection }) => connection.close()));
  }
}

export type Cases = Record<string, (scene: Scene) => Promise<void>>;

export function put(
  key: string,
  text: string,
  holder = "",
  rest: Partial<Operation> & { owner?: string } = {},
): Operation {
  const value = new TextEncoder().encode(text);
  return {
    key,
    expect: rest.expect ?? "anything",
    action: { holder, owner: rest.owner ?? "", value, newToken: false },
  };
}

export function check(key: string, expect: Operation["expect"]): Operation {
  return { key, expect, action: "check" };
}

export function remove(key: string): Operation {
  return { key, expect: "anything", action: "delete" };
}

export async function eventually(what: string, condition: () => boolean | Promise<boolean>): Promise<void> {
  const deadline = performance.now() + PATIENCE;
  while (!(await condition())) {
    ok(performance.now() < deadline, `Gave up waiting for ${what}.`);
    await sleep(10);
  }
}
