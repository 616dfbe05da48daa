import { formatKey, type Key, KeyMap } from "@rollcall/keys";
import { InvalidArgumentError, NameTakenError, type Owned, type Subject } from "@rollcall/process";
import { AlreadyRegisteredError } from "../errors.js";
import { type Content, holderOf, type Owner } from "../store/row.js";
import type { Table } from "../store/table.js";
import type { Addition, Conflict, Edit, Writer } from "../store/writer.js";
import type { Answer, Attributes, Increment, Recipient, Scope, Shared } from "../types/entries.js";
import type { Holding } from "../types/tables.js";
import { addressArgument, holderArgument, listArgument, objectArgument, pidArgument } from "./arguments.js";
import { incremented } from "./increments.js";
import type { Prefixes } from "./prefixes.js";
import { Reader } from "./reader.js";

export function itself<T>(value: T): T {
  return value;
}

export function withValue({ initial, attributes }: Readonly<Content>, value: unknown): Content {
  return { value, initial, attributes };
}

/** The writes that all tables have, and the makings of those that only some do. */
export abstract class Editor<M, O, V, K extends Key, S extends Scope, T extends Table = Table>
  extends Reader<O, V, K, T>
  implements Holding<M, Owned, K, S>
{
  constructor(
    protected readonly writer: Writer<S>,
    table: T,
    prefixes: Prefixes,
  ) {
    super(writer.store, table, prefixes);
  }

  unregister(key: K, owner: Owned | Shared): Answer<S, boolean> {
    return this.unregisterMany([key], owner);
  }

  unregisterMany(keys: Iterable<K>, owner: Owned | Shared): Answer<S, boolean> {
    return this.writer.perform<boolean, boolean>(() => {
      const whole = listArgument(keys, "the keys").map((key) => this.checkedKey(key));
      return this.writer.unregister(this.table, holderArgument(owner), whole);
    }, itself);
  }

  setAttributes(key: K, owner: Owned | Shared, attributes: Attributes): Answer<S, void> {
    const added = { ...attributes };
    return this.edit(key, owner, itself<void>, ({ value, initial, attributes: before }) => {
      objectArgument(attributes, "the attributes");
      return { value, initial, attributes: { ...before, ...added } };
    });
  }

  giveAway(key: K, from: Owned, to: Recipient<Owned>): Answer<S, Subject<M> | undefined> {
    return this.writer.perform<Subject<unknown> | undefined, Subject<M> | undefined>(
      () =>
        this.writer.giveAway(this.table, this.checkedKey(key), pidArgument(from), () => this.recipient(to)),
      itself,
    );
  }

  /** Checks an owner, and gives the subject to store. */
  protected abstract ownerFrom(owner: Owned | Shared): Owner;

  /** Checks a value to register. */
  protected contentFrom(_key: K, value: unknown): Content {
    return { value };
  }

  protected add(entries: Iterable<readonly [K, unknown?]>, owner: Owned | Shared): Answer<S, void> {
    return this.tryAdd(entries, owner, (conflict) => {
      if (conflict !== undefined) throw this.refusal(conflict);
    });
  }

  protected tryAdd<U>(
    entries: Iterable<readonly [K, unknown?]>,
    owner: Owned | Shared,
    then: (conflict: Conflict | undefined) => U,
  ): Answer<S, U> {
    return this.writer.perform<Conflict | undefined, U>(
      () => this.writer.register(this.table, this.ownerFrom(owner), this.additions(entries)),
      then,
    );
  }

  protected edit<U>(key: K, owner: Owned | Shared, result: () => U, change: Edit["change"]): Answer<S, U> {
    return this.writer.perform<void, U>(
      () =>
        this.writer.edit(this.table, [
          { key: this.prefixes.wrap(key), holder: holderArgument(owner), change },
        ]),
      result,
    );
  }

  protected increment(
    key: K,
    owner: Owned | Shared,
    by: Increment | readonly Increment[],
  ): Answer<S, number | number[]> {
    let result: number | number[] = 0;
    return this.edit(
      key,
      owner,
      () => result,
      (content) => {
        let { value } = content;
        const step = (increment: Increment): number => {
          value = incremented(key, value, increment);
          return value as number;
        };
        result = Array.isArray(by) ? Array.from(by, step) : step(by as Increment);
        return withValue(content, value);
      },
    );
  }

  protected broadcast(key: K, message: M): void {
    for (const { owner } of this.rowsAt(key)) if (owner !== "shared") owner.send(message);
  }

  private additions(entries: Iterable<readonly [K, unknown?]>): Addition[] {
    const additions = listArgument(entries, "the entries").map((entry): Addition => {
      if (!Array.isArray(entry))
        throw new InvalidArgumentError("each entry", "a pair of key and value", entry);
      return [this.checkedKey(entry[0]), this.contentFrom(entry[0], entry[1])];
    });
    if (additions.length > 1 && new KeyMap(additions).size < additions.length) {
      throw new InvalidArgumentError(
        "the keys",
        "all different",
        additions.map(([key]) => key),
      );
    }
    return additions;
  }

  private refusal({ key, owner }: Conflict): Error {
    const { kind, unique } = this.table;
    if (!unique) return new AlreadyRegisteredError(kind, key, holderOf(owner));
    const name = kind === "name" ? formatKey(key) : `${formatKey(key)} of an aggregate`;
    return new NameTakenError(name, owner === "shared" ? undefined : owner);
  }

  private recipient(to: Recipient<Owned>): Subject<unknown> | undefined {
    const { name, aggregate } = this.store.tables;
    if ("owner" in objectArgument(to, "the recipient") || !("name" in to || "aggregate" in to)) {
      return addressArgument(to as Owned, "the recipient");
    }
    const owner = ("name" in to ? name.get(to.name) : aggregate.get(to.aggregate))?.owner;
    return owner === "shared" ? undefined : owner;
  }
}
