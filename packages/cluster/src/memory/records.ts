import type { LogChange, Operation, Outcome, StoredRecord, Transaction } from "../backend.js";

/** The records of one namespace, indexed by holder. */
export class Records {
  readonly byKey = new Map<string, StoredRecord>();
  private readonly byHolder = new Map<string, Set<string>>();

  set(record: StoredRecord): void {
    this.delete(record.key);
    this.byKey.set(record.key, record);
    if (record.holder === "") return;
    this.byHolder.set(record.holder, (this.byHolder.get(record.holder) ?? new Set<string>()).add(record.key));
  }

  delete(key: string): boolean {
    const record = this.byKey.get(key);
    if (record !== undefined) this.byHolder.get(record.holder)?.delete(key);
    return this.byKey.delete(key);
  }

  dropHolder(holder: string): void {
    for (const key of this.byHolder.get(holder) ?? []) this.byKey.delete(key);
    this.byHolder.delete(holder);
  }

  /** Applies the transaction if it may be, adding what it changed to `changes`. */
  transact(
    transaction: Transaction,
    version: number,
    isMember: (id: string) => boolean,
    changes: LogChange[],
  ): Outcome {
    for (const [index, { key, expect, action }] of transaction.entries()) {
      if (!meets(this.byKey.get(key), expect)) return { ok: false, index, reason: "condition" };
      if (typeof action === "object" && action.holder !== "" && !isMember(action.holder)) {
        return { ok: false, index, reason: "owner" };
      }
    }
    const tokens = transaction.map(({ key, action }) => {
      if (action === "delete" && this.delete(key)) changes.push({ type: "delete", key });
      if (typeof action !== "object") return 0;
      const { holder, owner, value } = action;
      const old = this.byKey.get(key);
      const token = !action.newToken && old?.holder === holder && old.owner === owner ? old.token : version;
      const record = { key, holder, owner, token, version, value };
      this.set(record);
      changes.push({ type: "put", record });
      return token;
    });
    return { ok: true, version, tokens };
  }
}

function meets(record: StoredRecord | undefined, expect: Operation["expect"]): boolean {
  if (expect === "anything") return true;
  if (record === undefined || expect === "absent") return record === undefined && expect === "absent";
  if (expect === "present") return true;
  if ("version" in expect) return record.version === expect.version;
  if ("token" in expect) return record.token === expect.token;
  return record.holder === expect.holder && record.owner === expect.owner;
}
