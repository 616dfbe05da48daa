import { assertKey, type Key } from "@rollcall/keys";
import { isAlive, type Subject } from "@rollcall/process";
import { checkSubject } from "@rollcall/process/runtime";
import { GroupsBase } from "./base.js";
import { GroupsNotRunningError } from "./errors.js";
import type { GroupRegistry } from "./types.js";

class LocalGroups<M, G extends Key> extends GroupsBase<M, G> implements GroupRegistry<M, G> {
  join(group: G, member: Subject<M>): void {
    checkSubject("the member", member);
    const joins = this.roster.count(group, member);
    if (!this.running) throw new GroupsNotRunningError(group);
    if (isAlive(member.owner)) this.roster.set(group, member, joins + 1);
  }

  leave(group: G, ...members: Subject<M>[]): void {
    assertKey(group);
    for (const member of members) checkSubject("the member", member);
    for (const member of members) {
      this.roster.set(group, member, Math.max(this.roster.count(group, member) - 1, 0));
    }
  }

  publish(group: G, message: M): void {
    this.roster.publish(group, message);
  }
}

/** Makes a registry of groups whose members take `M`. Start it, alone or in a supervisor, before joining. */
export function createGroupRegistry<M, G extends Key = Key>(): GroupRegistry<M, G> {
  return new LocalGroups();
}
