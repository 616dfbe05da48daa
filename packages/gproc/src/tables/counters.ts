import type { Key } from "@rollcall/keys";
import type { Owned, Subject } from "@rollcall/process";
import type { Content, Owner } from "../store/row.js";
import type { Edit } from "../store/writer.js";
import type { Answer, CounterUpdate, Increment, Scope, Shared } from "../types/entries.js";
import type { Counters } from "../types/tables.js";
import { holderArgument, listArgument, objectArgument, ownerArgument } from "./arguments.js";
import { Editor, itself, withValue } from "./editor.js";
import { checkInteger, incremented } from "./increments.js";

export class CountersView<M, K extends Key, S extends Scope>
  extends Editor<M, Subject<M> | Shared, number, K, S>
  implements Counters<M, K, S>
{
  register(key: K, owner: Owned | Shared, initial?: number): Answer<S, void> {
    return this.add([[key, initial]], owner);
  }

  registerMany(entries: Iterable<readonly [K, number?]>, owner: Owned | Shared): Answer<S, void> {
    return this.add(entries, owner);
  }

  setValue(key: K, owner: Owned | Shared, value: number): Answer<S, void> {
    return this.edit(key, owner, itself<void>, (content) =>
      withValue(content, checkInteger(key, "the value", value)),
    );
  }

  update(key: K, owner: Owned | Shared, by: readonly Increment[]): Answer<S, number[]>;
  update(key: K, owner: Owned | Shared, by: Increment): Answer<S, number>;
  update(key: K, owner: Owned | Shared, by: Increment | readonly Increment[]): Answer<S, number | number[]> {
    return this.increment(key, owner, by);
  }

  updateMany(updates: Iterable<CounterUpdate<K>>): Answer<S, number[]> {
    const results: number[] = [];
    const toEdit = (update: CounterUpdate<K>, index: number): Edit => {
      const { key, owner, by } = objectArgument(update, "each update");
      const change: Edit["change"] = (content) => {
        results[index] = incremented(key, content.value, by);
        return withValue(content, results[index]);
      };
      return { key: this.checkedKey(key), holder: holderArgument(owner), change };
    };
    return this.writer.perform<void, number[]>(
      () => this.writer.edit(this.table, listArgument(updates, "the updates").map(toEdit)),
      () => results,
    );
  }

  reset(key: K, owner: Owned | Shared): Answer<S, { before: number; after: number }> {
    let result = { before: 0, after: 0 };
    return this.edit(
      key,
      owner,
      () => result,
      (content) => {
        result = { before: content.value as number, after: content.initial ?? 0 };
        return withValue(content, result.after);
      },
    );
  }

  send(key: K, message: M): void {
    this.broadcast(key, message);
  }

  of<M2 = unknown, K2 extends Key = Key>(prefix: string): Counters<M2, K2, S> {
    return new CountersView<M2, K2, S>(this.writer, this.table, this.prefixes.and(prefix));
  }

  protected ownerFrom(owner: Owned | Shared): Owner {
    return ownerArgument(owner);
  }

  protected override contentFrom(key: K, value: unknown = 0): Content {
    const initial = checkInteger(key, "the initial value", value);
    return { value: initial, initial };
  }
}
