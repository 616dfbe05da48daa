import { holderOf, Row } from "../store/row.js";
import type { Store } from "../store/store.js";
import { ownerOf, type Records, type StoredEntry } from "./records.js";
import type { Succession } from "./succession.js";

/** Keeps one table of the store equal to its records. A unique table's `succession` hears of each change of owner. */
export function mirror(store: Store, records: Records, succession: Succession | undefined): void {
  const { table, replicated } = records;

  function apply(key: Row["key"], before: StoredEntry | undefined, after: StoredEntry | undefined): void {
    const old = before && table.find(key, holderOf(ownerOf(before)));
    if (old !== undefined && after?.token === old.sequence && ownerOf(after) === old.owner) {
      store.fill(old, after.value);
      return;
    }
    if (old !== undefined) store.delete(old);
    if (after !== undefined) {
      const row = new Row(
        table.kind,
        key,
        ownerOf(after),
        after.value,
        after.token,
        records.holderId(after.key),
      );
      store.add(row);
      succession?.occupied(row, after.value, before !== undefined);
    } else if (before !== undefined) succession?.vacated(key, before.value);
    store.watchers.flush();
  }

  for (const entry of replicated) apply(records.rowKey(entry.key), undefined, entry);
  replicated.subscribe(({ key, before, after }) => apply(records.rowKey(key), before, after));
}
