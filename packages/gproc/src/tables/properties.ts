import type { Key } from "@rollcall/keys";
import type { Owned, Subject } from "@rollcall/process";
import type { Owner } from "../store/row.js";
import type { Answer, Scope, Shared } from "../types/entries.js";
import type { Properties } from "../types/tables.js";
import { subjectArgument } from "./arguments.js";
import { Editor, itself, withValue } from "./editor.js";

export class PropertiesView<M, V, K extends Key, S extends Scope>
  extends Editor<M, Subject<M> | Shared, V | undefined, K, S>
  implements Properties<M, V, K, S>
{
  register(key: K, owner: Subject<M> | Shared, value?: V): Answer<S, void> {
    return this.add([[key, value]], owner);
  }

  registerMany(entries: Iterable<readonly [K, V?]>, owner: Subject<M> | Shared): Answer<S, void> {
    return this.add(entries, owner);
  }

  setValue(key: K, owner: Owned | Shared, value: V): Answer<S, void> {
    return this.edit(key, owner, itself<void>, (content) => withValue(content, value));
  }

  send(key: K, message: M): void {
    this.broadcast(key, message);
  }

  of<M2, V2 = unknown, K2 extends Key = Key>(prefix: string): Properties<M2, V2, K2, S> {
    return new PropertiesView<M2, V2, K2, S>(this.writer, this.table, this.prefixes.and(prefix));
  }

  protected ownerFrom(owner: Owned | Shared): Owner {
    return owner === "shared" ? owner : subjectArgument(owner);
  }
}
