import type { Key } from "@rollcall/keys";
import type { Owned, Subject } from "@rollcall/process";
import type { Owner } from "../store/row.js";
import type { Answer, Scope, Shared } from "../types/entries.js";
import type { Aggregates } from "../types/tables.js";
import { listArgument, ownerArgument } from "./arguments.js";
import { itself } from "./editor.js";
import { Unique } from "./unique.js";

export class AggregatesView<M, K extends Key, S extends Scope>
  extends Unique<M, Subject<M> | Shared, number, K, S>
  implements Aggregates<M, K, S>
{
  register(key: K, owner: Owned | Shared): Answer<S, void> {
    return this.add([[key]], owner);
  }

  registerMany(keys: Iterable<K>, owner: Owned | Shared): Answer<S, void> {
    const entries = (): [K][] => listArgument(keys, "the keys").map((key) => [key]);
    return this.writer.perform<void, void>(() => this.add(entries(), owner), itself);
  }

  send(key: K, message: M): boolean {
    return this.sendNow(key, message);
  }

  of<M2 = unknown, K2 extends Key = Key>(prefix: string): Aggregates<M2, K2, S> {
    return new AggregatesView<M2, K2, S>(this.writer, this.table, this.prefixes.and(prefix));
  }

  protected ownerFrom(owner: Owned | Shared): Owner {
    return ownerArgument(owner);
  }
}
