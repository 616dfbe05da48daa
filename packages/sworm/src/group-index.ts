import type { Entry, Table } from "@rollcall/cluster/runtime";
import { type Key, KeyMap, keysEqual } from "@rollcall/keys";
import type { Subject } from "@rollcall/process";
import type { RouteValue } from "./records.js";

/** A list of groups with one of them in it or out of it. */
export function withGroup(groups: readonly Key[] | undefined, group: Key, member: boolean): Key[] {
  const others = (groups ?? []).filter((other) => !keysEqual(other, group));
  return member ? [...others, group] : others;
}

/** The names in each group. Each route lists its groups, so a membership cannot outlast its name. */
export class GroupIndex {
  private readonly routes: Table<RouteValue>;
  private readonly names = new KeyMap<Key, KeyMap<Key, true>>();

  constructor(routes: Table<RouteValue>) {
    this.routes = routes;
    for (const route of routes) this.add(route);
    routes.subscribe(({ before, after }) => {
      if (before !== undefined) this.remove(before);
      if (after !== undefined) this.add(after);
    });
  }

  members(group: Key): Subject<unknown>[] {
    const members = new Set<Subject<unknown>>();
    for (const key of this.names.get(group)?.keys() ?? []) {
      const owner = this.routes.get(key)?.owner;
      if (owner !== undefined) members.add(owner);
    }
    return [...members];
  }

  private add({ key, value }: Entry<RouteValue>): void {
    for (const group of value.groups ?? []) {
      this.names.set(group, (this.names.get(group) ?? new KeyMap<Key, true>()).set(key, true));
    }
  }

  private remove({ key, value }: Entry<RouteValue>): void {
    for (const group of value.groups ?? []) {
      const keys = this.names.get(group);
      keys?.delete(key);
      if (keys?.size === 0) this.names.delete(group);
    }
  }
}
