import type { ClusterRuntime, Condition, Entry, Table as Replicated, Step } from "@rollcall/cluster/runtime";
import type { Key } from "@rollcall/keys";
import type { Content, Holder, Owner } from "../store/row.js";
import { holderOf } from "../store/row.js";
import type { Table } from "../store/table.js";
import type { Arrival } from "../store/watchers.js";

/** What the engine keeps of an entry. */
export interface Stored extends Content {
  /** How its owner came by it, for monitors on every node; "registered" if absent. */
  readonly arrival?: Arrival;
  /** After a failover, the id of the standby's monitor on its own node. */
  readonly standby?: number;
}

export type StoredEntry = Entry<Stored>;

export function ownerOf(entry: Entry): Owner {
  return entry.owner ?? "shared";
}

/** Where one table's rows are in the engine: under their key if that is unique, and otherwise `[key, holder]`. */
export class Records {
  readonly replicated: Replicated<Stored>;

  constructor(
    private readonly runtime: ClusterRuntime,
    scope: string,
    readonly table: Table,
  ) {
    // Whoever may have lost a unique key must stop acting as its owner. The other kinds conflict with nobody.
    this.replicated = runtime.table(["gproc", scope, table.kind], {
      onLeaseLost: table.unique ? "fence" : "restore",
    });
  }

  recordKey(key: Key, holder: Holder): Key {
    return this.table.unique ? key : [key, holder === "shared" ? holder : this.runtime.idOf(holder)];
  }

  rowKey(recordKey: Key): Key {
    return this.table.unique ? recordKey : ((recordKey as readonly Key[])[0] as Key);
  }

  holderId(recordKey: Key): string {
    return this.table.unique ? "" : ((recordKey as readonly Key[])[1] as string);
  }

  find(key: Key, holder: Holder): StoredEntry | undefined {
    const entry = this.replicated.get(this.recordKey(key, holder));
    return entry !== undefined && holderOf(ownerOf(entry)) === holder ? entry : undefined;
  }

  put(key: Key, owner: Owner, stored: Stored, condition?: Condition): Step {
    const options = { owner: owner === "shared" ? ("durable" as const) : owner, if: condition };
    return this.replicated.put(this.recordKey(key, holderOf(owner)), stored, options);
  }

  delete(entry: StoredEntry): Step {
    return this.replicated.delete(entry.key, { token: entry.token });
  }
}
