import { encodeKey, formatKey, freezeKey, type Key } from "@rollcall/keys";
import type { Address, Name, Subject, WaitOptions } from "@rollcall/process";
import {
  type AwaitsHolder,
  awaitHolder,
  checkDuration,
  checkFunction,
  checkSubject,
  type PendingCall,
  post,
  Route,
  wait,
} from "@rollcall/process/runtime";
import { BufferFullError } from "../errors.js";
import type { Core } from "../node/core.js";
import type { Router, RouterOptions } from "../runtime/types.js";
import type { Row } from "../store/row.js";
import { checkSteps, type ReplicatedTable } from "../store/table.js";
import type { Entry } from "../store/types.js";
import { Lane, Parcel } from "./lane.js";

const MOST_WAITING = 250_000;

export class TableRouter implements Router<unknown> {
  readonly core: Core;
  locate: RouterOptions["locate"] = undefined;
  patience: number;
  waiting = 0;
  readonly flushes = new Set<() => void>();
  private readonly lanes = new Map<string, Lane>();

  constructor(readonly table: ReplicatedTable<unknown, unknown>) {
    this.core = table.core;
    this.patience = 3 * this.core.settings.lease;
    table.shelf.listeners.add(({ before, after }) => {
      if (this.lanes.size === 0 || before?.token === after?.token) return;
      this.lanes.get(((after ?? before) as Row).keyText)?.routeChanged();
    });
    this.core.listeners.add(({ type }) => {
      if (type === "status") for (const lane of this.lanes.values()) lane.routeChanged();
    });
  }

  configure({ locate = this.locate, patience = this.patience }: RouterOptions): void {
    if (locate !== undefined) checkFunction("locate", locate);
    this.patience = checkDuration("patience", patience);
    this.locate = locate;
  }

  send(key: Key, message: unknown): void {
    this.name(key).send(message);
  }

  name(key: Key, demand = false): Name<unknown> & AwaitsHolder {
    return new RoutedName(this, freezeKey(key), demand);
  }

  flushed(options?: WaitOptions): Promise<void> {
    const bounds = { ...options, timeout: options?.timeout ?? this.core.settings.timeout };
    return wait(
      () => `the messages routed by ${this.table.name} to arrive`,
      bounds,
      (resolve) => {
        if (this.lanes.size === 0) resolve();
        this.flushes.add(resolve);
        for (const lane of this.lanes.values()) lane.askForReceipts();
        return () => this.flushes.delete(resolve);
      },
    );
  }

  seal(entry: Entry): void {
    const { rows, sealed } = this.table.shelf;
    const key = encodeKey(entry.key);
    if (rows.get(key)?.token === entry.token) sealed.set(key, entry.token);
  }

  /** `key` is encoded. */
  post(
    key: string,
    message: unknown,
    call: PendingCall | undefined,
    name: Address<never>,
    demand = false,
  ): void {
    let lane = this.lanes.get(key);
    if (lane === undefined) {
      const owner = this.route(key)?.owner;
      if (owner !== undefined && owner.owner.node === undefined) {
        post(owner, message, call);
        return;
      }
      lane = new Lane(this, key);
      this.lanes.set(key, lane);
    }
    lane.post(new Parcel(message, call, name, demand));
  }

  /** `key` is encoded. */
  cleared(key: string): Promise<void> | undefined {
    return this.lanes.get(key)?.clear();
  }

  /** The row to send by. Without a lease there is none, as nothing could be answered. */
  route(key: string): Row | undefined {
    const { rows, sealed } = this.table.shelf;
    const row = rows.get(key);
    if (row?.owner === undefined || !row.live || this.core.lease.member === undefined) return undefined;
    return sealed.size > 0 && sealed.get(key) === row.token ? undefined : row;
  }

  hasOwner(key: string): boolean {
    const row = this.table.shelf.rows.get(key);
    return row?.owner !== undefined && row.live;
  }

  /** Counts one more waiting message, or gives the reason not to. */
  admit(): Error | undefined {
    if (this.waiting >= MOST_WAITING) {
      return new BufferFullError(`routes in ${this.table.name}`, `${MOST_WAITING} messages`);
    }
    this.waiting++;
    return undefined;
  }

  close(key: string, lane: Lane): void {
    if (this.lanes.get(key) === lane) this.lanes.delete(key);
    if (this.lanes.size === 0) for (const resolve of this.flushes) resolve();
  }
}

class RoutedName extends Route<unknown> implements Name<unknown> {
  private readonly text: string;

  constructor(
    private readonly router: TableRouter,
    private readonly key: Key,
    private readonly demand: boolean,
  ) {
    super();
    this.text = encodeKey(key);
  }

  post(message: unknown, call: PendingCall | undefined): void {
    this.router.post(this.text, message, call, this, this.demand);
  }

  async whereis(): Promise<Subject<unknown> | undefined> {
    return (await this.router.table.fetch(this.key))?.owner;
  }

  async [awaitHolder](): Promise<Subject<unknown> | undefined> {
    await this.router.cleared(this.text);
    return this.whereis();
  }

  async register(subject: Subject<unknown>): Promise<boolean> {
    checkSubject("what is registered", subject);
    const { table, core } = this.router;
    const claim = table.put(this.key, undefined, { owner: subject, if: "absent" });
    return (await core.committer.write(checkSteps([claim]), undefined)).ok;
  }

  async unregister(): Promise<boolean> {
    const { table, core } = this.router;
    return (await core.committer.write(checkSteps([table.delete(this.key, "present")]), undefined)).ok;
  }

  toString(): string {
    return `Name(${formatKey(this.key)} in ${this.router.table.name})`;
  }
}
