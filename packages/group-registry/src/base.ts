import { actor, type Context } from "@rollcall/actor";
import type { Key } from "@rollcall/keys";
import { isAlive, type Self, type Subject } from "@rollcall/process";
import { checkSubject, discardUnhandled, onRelease } from "@rollcall/process/runtime";
import { GroupsAlreadyRunningError, GroupsNotRunningError } from "./errors.js";
import { Roster } from "./roster.js";
import type { GroupEvent, GroupReader } from "./types.js";
import { Watchers } from "./watchers.js";

/**
 * The reading, the watching and the process of both kinds of registry. No operation goes through that process: it
 * stands for the registry in a supervision tree, and the groups last as long as it does.
 */
export abstract class GroupsBase<M, G extends Key> implements GroupReader<M, G> {
  private readonly watchers = new Watchers<M, G>();
  /** The members that run on this node. */
  protected readonly roster = this.newRoster();
  private starting: Promise<Subject<never>> | undefined = undefined;
  private process: Self | undefined = undefined;

  abstract publish(group: G, message: M): void;

  /** Runs in the init of the registry's process. What it returns runs at the exit, before the groups are lost. */
  protected open(): (() => void) | undefined {
    return undefined;
  }

  protected get running(): boolean {
    return this.process !== undefined && isAlive(this.process.pid);
  }

  protected newRoster(): Roster<M, G> {
    return new Roster((type, group, member) => this.watchers.tell(type, group, member));
  }

  /** Adds one membership for a process of this node. False if it is dead. */
  protected addLocal(group: G, member: Subject<M>): boolean {
    const joins = this.roster.count(group, member);
    if (!this.running) throw new GroupsNotRunningError(group);
    if (isAlive(member.owner)) this.roster.set(group, member, joins + 1);
    return isAlive(member.owner);
  }

  /** Removes one membership of a process of this node. False if it had none. */
  protected removeLocal(group: G, member: Subject<M>): boolean {
    const joins = this.roster.count(group, member);
    if (joins > 0) this.roster.set(group, member, joins - 1);
    return joins > 0;
  }

  async start(parent?: Self): Promise<Subject<never>> {
    if (this.starting !== undefined || this.running) throw new GroupsAlreadyRunningError();
    this.starting = actor<void, never>({
      label: "group registry",
      init: ({ self }: Context<never>) => {
        const close = this.open();
        this.process = self;
        onRelease(self.pid, () => {
          close?.();
          this.roster.clear();
        });
      },
      handle: (_, message, { inbox }) => discardUnhandled(inbox, message),
    }).start(parent);
    try {
      return await this.starting;
    } finally {
      this.starting = undefined;
    }
  }

  members(group: G): Subject<M>[] {
    return this.roster.members(group);
  }

  groups(): G[] {
    return this.roster.groups();
  }

  count(group: G, member?: Subject<M>): number {
    if (member !== undefined) checkSubject("the member", member);
    return this.roster.count(group, member);
  }

  watch(group: G, watcher: Subject<GroupEvent<M, G>>): () => void {
    return this.watchers.add(group, watcher);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.starting?.catch(() => {});
    await this.process?.pid[Symbol.asyncDispose]();
  }
}
