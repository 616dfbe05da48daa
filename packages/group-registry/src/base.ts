import { actor, type Context } from "@rollcall/actor";
import type { Key } from "@rollcall/keys";
import { isAlive, type Self, type Subject } from "@rollcall/process";
import { checkSubject, discardUnhandled, onRelease } from "@rollcall/process/runtime";
import { GroupsAlreadyRunningError } from "./errors.js";
import { Roster } from "./roster.js";
import type { GroupEvent, GroupReader } from "./types.js";
import { Watchers } from "./watchers.js";

/**
 * The reading, the watching and the process of both kinds of registry. No operation goes through that process: it
 * stands for the registry in a supervision tree, and the groups last as long as it does.
 */
export abstract class GroupsBase<M, G extends Key> implements GroupReader<M, G> {
  private readonly watchers = new Watchers<M, G>();
  protected readonly roster = new Roster<M, G>((type, group, member) =>
    this.watchers.tell(type, group, member),
  );
  private starting: Promise<Subject<never>> | undefined = undefined;
  private process: Self | undefined = undefined;

  abstract publish(group: G, message: M): void;

  /** Runs in the init of the registry's process. */
  protected opened(_self: Self): void {}

  protected get running(): boolean {
    return this.process !== undefined && isAlive(this.process.pid);
  }

  async start(parent?: Self): Promise<Subject<never>> {
    if (this.starting !== undefined || this.running) throw new GroupsAlreadyRunningError();
    this.starting = actor<void, never>({
      label: "group registry",
      init: ({ self }: Context<never>) => {
        this.process = self;
        onRelease(self.pid, () => this.roster.clear());
        this.opened(self);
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
