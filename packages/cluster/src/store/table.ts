import { encodeKey, type Key } from "@rollcall/keys";
import { InvalidArgumentError, isSubject, type Pid, type WaitOptions } from "@rollcall/process";
import { checkFunction } from "@rollcall/process/runtime";
import type { Core } from "../node/core.js";
import type { Shelf } from "./replica.js";
import { type Row, SEPARATOR } from "./row.js";
import { Step } from "./step.js";
import type { Change, Condition, Entry, Step as OpaqueStep, PutOptions, Table } from "./types.js";

export class ReplicatedTable<V, M> implements Table<V, M> {
  readonly shelf: Shelf;

  /** `name` is an encoded key. */
  constructor(
    readonly core: Core,
    readonly name: string,
  ) {
    this.shelf = core.replica.shelf(name);
  }

  get size(): number {
    return this.shelf.rows.size;
  }

  get(key: Key): Entry<V, M> | undefined {
    const row = this.shelf.rows.get(encodeKey(key));
    return row?.live ? (row as Row<V, M>) : undefined;
  }

  async fetch(key: Key, options?: WaitOptions): Promise<Entry<V, M> | undefined> {
    const text = encodeKey(key);
    await this.core.committer.write([], options);
    const row = this.shelf.rows.get(text);
    return row?.live ? (row as Row<V, M>) : undefined;
  }

  *[Symbol.iterator](): Iterator<Entry<V, M>> {
    for (const row of this.shelf.rows.values()) if (row.live) yield row as Row<V, M>;
  }

  ownedBy(pid: Pid): Entry<V, M>[] {
    return this.core.holdings.of(pid).filter((row) => row.tableName === this.name) as Row<V, M>[];
  }

  subscribe(listener: (change: Change<V, M>) => void): () => void {
    checkFunction("the listener", listener);
    const own = (change: Change): void => listener(change as Change<V, M>);
    this.shelf.listeners.add(own);
    return () => void this.shelf.listeners.delete(own);
  }

  put(key: Key, value: V, options: PutOptions<M>): OpaqueStep {
    const owner = options?.owner;
    if (owner !== "node" && owner !== "durable" && !isSubject(owner)) {
      throw new InvalidArgumentError("the entry's owner", 'a subject, "node" or "durable"', owner);
    }
    return opaque(Step.put(this.core, this.recordKey(key), value, options as PutOptions));
  }

  delete(key: Key, condition?: Condition): OpaqueStep {
    return opaque(Step.of("delete", this.recordKey(key), condition));
  }

  check(key: Key, condition: Condition): OpaqueStep {
    return opaque(Step.of("check", this.recordKey(key), condition));
  }

  async update(
    key: Key,
    change: (value: V, entry: Entry<V, M>) => V,
    options?: WaitOptions,
  ): Promise<{ readonly before: V; readonly after: V } | undefined> {
    const updated = await this.core.updates.update(this.recordKey(key), change as never, options);
    return updated as { before: V; after: V } | undefined;
  }

  private recordKey(key: Key): string {
    return this.name + SEPARATOR + encodeKey(key);
  }
}

function opaque(step: Step): OpaqueStep {
  return step as Step & OpaqueStep;
}

/** Refuses anything but the steps of tables, each on a key of its own. */
export function checkSteps(steps: readonly OpaqueStep[]): Step[] {
  const given: unknown[] = Array.isArray(steps) ? [...steps] : [steps];
  if (!Array.isArray(steps) || !given.every((step) => step instanceof Step)) {
    throw new InvalidArgumentError("the write", "an array of steps from put, delete and check", steps);
  }
  const changed = given.filter((step) => step.changes).map(({ key }) => key);
  if (new Set(changed).size < changed.length) {
    const repeated = changed.find((key, index) => changed.indexOf(key) !== index);
    throw new InvalidArgumentError(
      "the write",
      "one that changes each key once",
      repeated?.split(SEPARATOR)[1],
    );
  }
  return given;
}
