import type { Router } from "@rollcall/cluster/runtime";
import type { Key } from "@rollcall/keys";
import {
  type Inbox,
  type MaybePromise,
  NoProcessError,
  type Owned,
  type Self,
  type Subject,
  type WaitOptions,
} from "@rollcall/process";
import {
  awaitHolder,
  checkFunction,
  createDriven,
  exit,
  type PendingCall,
  type PostsByName,
  post,
  postName,
  startBody,
} from "@rollcall/process/runtime";
import { pidArgument } from "../tables/arguments.js";
import { NamesBase } from "../tables/names.js";
import type { Prefixes } from "../tables/prefixes.js";
import type { Located } from "../types/tables.js";
import type { GlobalWriter } from "./global-writer.js";
import type { GlobalNames } from "./types.js";

export class ClusterNames<M, V, K extends Key>
  extends NamesBase<M, V, K, "global">
  implements GlobalNames<M, V, K>, PostsByName<K, M>
{
  private readonly router: Router<unknown>;

  constructor(
    protected override readonly writer: GlobalWriter,
    prefixes: Prefixes,
  ) {
    super(writer, writer.store.tables.name, prefixes);
    const succession = writer.successionOf(this.table);
    this.router = writer.runtime.router(writer.recordsOf(this.table).replicated, {
      async locate(key, signal): Promise<boolean> {
        if (!succession.pending(key)) return false;
        await succession.settled(key, { signal });
        return true;
      },
    });
  }

  async whereis(key: K, options?: WaitOptions): Promise<Subject<M> | undefined> {
    return (await this.writer.recordsOf(this.table).replicated.fetch(this.checkedKey(key), options))?.owner;
  }

  send(key: K, message: M): void {
    this.router.send(this.prefixes.wrap(key), message);
  }

  token(key: K, owner: Owned): number | undefined {
    return this.writer.recordsOf(this.table).find(this.prefixes.wrap(key), pidArgument(owner))?.token;
  }

  async registerOrSpawn(
    key: K,
    body: (self: Self, inbox: Inbox<M>) => unknown,
    value?: V,
  ): Promise<Located<M, V>> {
    checkFunction("the process's body", body);
    // The claim needs an owner, so the process comes first, and gets its body only if it has won.
    const self = createDriven(undefined);
    const inbox = self.inbox<M>();
    let outcome: Located<M, V> | undefined;
    try {
      outcome = await this.registerOrLocate(key, inbox, value);
      return outcome;
    } finally {
      if (outcome?.registered) startBody(self, () => body(self, inbox));
      else exit(self.pid, { kind: "normal" });
    }
  }

  of<M2, V2 = unknown, K2 extends Key = Key>(prefix: string): GlobalNames<M2, V2, K2> {
    return new ClusterNames<M2, V2, K2>(this.writer, this.prefixes.and(prefix));
  }

  async registerName(key: K, subject: Subject<M>, value?: V): Promise<boolean> {
    try {
      return (await this.registerOrLocate(key, subject, value)).registered;
    } catch (error) {
      if (error instanceof NoProcessError) return false;
      throw error;
    }
  }

  async unregisterName(key: K, subject: Subject<M>): Promise<boolean> {
    return (await this.whereis(key)) === subject && this.unregister(key, subject);
  }

  whereisName(key: K): Promise<Subject<M> | undefined> {
    return this.whereis(key);
  }

  [awaitHolder](key: K): MaybePromise<Subject<never> | undefined> {
    return this.router.name(this.prefixes.wrap(key))[awaitHolder]();
  }

  [postName](key: K, message: M, call: PendingCall | undefined): void {
    post(this.router.name(this.prefixes.wrap(key)), message, call);
  }
}
