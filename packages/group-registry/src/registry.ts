import { assertKey, type Key } from "@rollcall/keys";
import type { Subject } from "@rollcall/process";
import { checkSubject } from "@rollcall/process/runtime";
import { GroupsBase } from "./base.js";
import type { GroupRegistry } from "./types.js";

class LocalGroups<M, G extends Key> extends GroupsBase<M, G> implements GroupRegistry<M, G> {
  join(group: G, member: Subject<M>): void {
    checkSubject("the member", member);
    this.addLocal(group, member);
  }

  leave(group: G, ...members: Subject<M>[]): void {
    assertKey(group);
    for (const member of members) checkSubject("the member", member);
    for (const member of members) this.removeLocal(group, member);
  }

  publish(group: G, message: M): void {
    this.roster.publish(group, message);
  }
}

/** Makes a registry of groups whose members take `M`. Start it, alone or in a supervisor, before joining. */
export function createGroupRegistry<M, G extends Key = Key>(): GroupRegistry<M, G> {
  return new LocalGroups();
}
