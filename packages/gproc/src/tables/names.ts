import type { Key } from "@rollcall/keys";
import { type Inbox, isAlive, type Owned, type Self, type Subject } from "@rollcall/process";
import { checkFunction, createDriven, exit, startBody } from "@rollcall/process/runtime";
import type { Owner } from "../store/row.js";
import type { Conflict } from "../store/writer.js";
import type { Answer, Increment, Scope, Shared } from "../types/entries.js";
import type { Located, Names, NameTable } from "../types/tables.js";
import { subjectArgument } from "./arguments.js";
import { itself, withValue } from "./editor.js";
import { Unique } from "./unique.js";

function located<M, V>(
  conflict: Conflict | undefined,
  owner: Subject<M>,
  value: V | undefined,
): Located<M, V> {
  if (conflict === undefined) return { owner, value, registered: true };
  return { owner: conflict.owner as Subject<M>, value: conflict.value as V, registered: false };
}

/** Names, but for how they are routed to. */
export abstract class NamesBase<M, V, K extends Key, S extends Scope>
  extends Unique<M, Subject<M>, V | undefined, K, S>
  implements NameTable<M, V, K, S>
{
  readonly watchesOwners = true;

  register(key: K, owner: Subject<M>, value?: V): Answer<S, void> {
    return this.add([[key, value]], owner);
  }

  registerMany(entries: Iterable<readonly [K, V?]>, owner: Subject<M>): Answer<S, void> {
    return this.add(entries, owner);
  }

  registerOrLocate(key: K, owner: Subject<M>, value?: V): Answer<S, Located<M, V>> {
    return this.tryAdd([[key, value]], owner, (conflict) => located(conflict, owner, value));
  }

  abstract registerOrSpawn(
    key: K,
    body: (self: Self, inbox: Inbox<M>) => unknown,
    value?: V,
  ): Answer<S, Located<M, V>>;

  setValue(key: K, owner: Owned, value: V): Answer<S, void> {
    return this.edit(key, owner, itself<void>, (content) => withValue(content, value));
  }

  update(key: K, owner: Owned | Shared, by: readonly Increment[]): Answer<S, number[]>;
  update(key: K, owner: Owned | Shared, by: Increment): Answer<S, number>;
  update(key: K, owner: Owned | Shared, by: Increment | readonly Increment[]): Answer<S, number | number[]> {
    return this.increment(key, owner, by);
  }

  protected ownerFrom(owner: Owned | Shared): Owner {
    return subjectArgument(owner);
  }
}

export class LocalNames<M, V, K extends Key> extends NamesBase<M, V, K, "local"> implements Names<M, V, K> {
  registerOrSpawn(key: K, body: (self: Self, inbox: Inbox<M>) => unknown, value?: V): Located<M, V> {
    checkFunction("the process's body", body);
    const owner = this.where(key);
    if (owner !== undefined) return { owner, value: this.value(key), registered: false };
    const self = createDriven(undefined);
    const inbox = self.inbox<M>();
    // An observer of the spawn may have taken the name meanwhile.
    const outcome = this.registerOrLocate(key, inbox, value);
    if (outcome.registered) startBody(self, () => body(self, inbox));
    else exit(self.pid, { kind: "normal" });
    return outcome;
  }

  send(key: K, message: M): boolean {
    return this.sendNow(key, message);
  }

  of<M2, V2 = unknown, K2 extends Key = Key>(prefix: string): Names<M2, V2, K2> {
    return new LocalNames<M2, V2, K2>(this.writer, this.table, this.prefixes.and(prefix));
  }

  registerName(key: K, subject: Subject<M>, value?: V): boolean {
    return isAlive(subjectArgument(subject).owner) && this.registerOrLocate(key, subject, value).registered;
  }

  unregisterName(key: K, subject: Subject<M>): boolean {
    return this.where(key) === subject && this.unregister(key, subject);
  }

  whereisName(key: K): Subject<M> | undefined {
    return this.where(key);
  }
}
