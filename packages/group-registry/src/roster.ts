import { type Key, KeyMap } from "@rollcall/keys";
import type { Subject } from "@rollcall/process";
import { type Tracker, track } from "@rollcall/process/runtime";
import type { GroupEvent } from "./types.js";

type Announce<M, G extends Key> = (type: GroupEvent<M, G>["type"], group: G, member: Subject<M>) => void;

/** One subject's place in one group. It hears of the exit itself, so an exit never searches a group. */
class Membership<M, G extends Key> implements Tracker {
  joins = 0;
  readonly tracking: { detach(): void };

  constructor(
    private readonly group: Group<M, G>,
    readonly member: Subject<M>,
  ) {
    this.tracking = track(member.owner, this);
  }

  released(): void {
    this.group.roster.set(this.group.key, this.member, 0);
  }
}

class Group<M, G extends Key> {
  readonly key: G;
  readonly memberships = new Map<Subject<M>, Membership<M, G>>();
  joins = 0;

  constructor(
    readonly roster: Roster<M, G>,
    groups: KeyMap<G, Group<M, G>>,
    key: G,
  ) {
    this.key = groups.store(key, this);
  }
}

/** Who has joined which group, and how often. It holds no dead member and no empty group. */
export class Roster<M, G extends Key> {
  private readonly byKey = new KeyMap<G, Group<M, G>>();

  constructor(private readonly announce: Announce<M, G>) {}

  count(key: G, member?: Subject<M>): number {
    const group = this.byKey.get(key);
    return (member === undefined ? group?.joins : group?.memberships.get(member)?.joins) ?? 0;
  }

  /** Makes the member's joins that many. Only a live member may be given more than none. */
  set(key: G, member: Subject<M>, joins: number): void {
    let group = this.byKey.get(key);
    let membership = group?.memberships.get(member);
    const change = joins - (membership?.joins ?? 0);
    if (change === 0) return;
    group ??= new Group(this, this.byKey, key);
    if (membership === undefined) {
      membership = new Membership(group, member);
      group.memberships.set(member, membership);
    }
    membership.joins = joins;
    group.joins += change;
    if (joins === 0) {
      membership.tracking.detach();
      group.memberships.delete(member);
      if (group.joins === 0) this.byKey.delete(key);
    }
    for (let left = Math.abs(change); left > 0; left--) {
      this.announce(change > 0 ? "join" : "leave", group.key, member);
    }
  }

  members(key: G): Subject<M>[] {
    const members: Subject<M>[] = [];
    for (const { member, joins } of this.byKey.get(key)?.memberships.values() ?? []) {
      for (let left = joins; left > 0; left--) members.push(member);
    }
    return members;
  }

  groups(): G[] {
    return [...this.byKey.keys()];
  }

  publish(key: G, message: M): void {
    const group = this.byKey.get(key);
    if (group === undefined) return;
    for (const { member, joins } of group.memberships.values()) {
      for (let left = joins; left > 0; left--) member.send(message);
    }
  }

  get isEmpty(): boolean {
    return this.byKey.size === 0;
  }

  *[Symbol.iterator](): Iterator<[group: G, member: Subject<M>]> {
    for (const { key, memberships } of this.byKey.values()) {
      for (const member of memberships.keys()) yield [key, member];
    }
  }

  clear(): void {
    for (const [group, member] of this) this.set(group, member, 0);
  }
}
