import type { ClusterNode } from "@rollcall/cluster";
import { type ClusterRuntime, runtimeOf, type Service, type Table } from "@rollcall/cluster/runtime";
import { freezeKey, type Key, KeyMap } from "@rollcall/keys";
import { isAlive, type Subject, type WaitOptions } from "@rollcall/process";
import { checkSubject } from "@rollcall/process/runtime";
import { GroupsBase } from "../base.js";
import { GroupsAlreadyRunningError, GroupsNotRunningError } from "../errors.js";
import { Ledger } from "./ledger.js";
import { Others } from "./others.js";
import type { SharedGroupRegistry } from "./types.js";

type Change<M, G> = { type: "join" | "leave"; group: G; member: Subject<M> };
type Request<M, G> = Change<M, G> | { type: "publish"; group: G; message: M };

/** Each node is the authority on its own members: a join or leave of another node's process is passed to that node. */
class SharedGroups<M, G extends Key> extends GroupsBase<M, G> implements SharedGroupRegistry<M, G> {
  private readonly runtime: ClusterRuntime;
  private readonly table: Table<number, M>;
  private readonly service: Service<Request<M, G>, void>;
  private readonly ledger: Ledger<M, G>;
  private readonly others: Others<M, G>;
  private exits = 0;

  constructor(node: ClusterNode, scope: Key) {
    super();
    this.runtime = runtimeOf(node);
    this.table = this.runtime.table(["groups", scope]);
    this.service = this.runtime.service(["groups", scope]);
    this.ledger = new Ledger(this.runtime, this.table, this.roster);
    this.others = new Others(node.name, () => this.newRoster());
  }

  protected override open(): () => void {
    const stopServing = this.serve();
    const stopFollowing = this.others.follow(this.table);
    const unsubscribe = this.runtime.node.subscribe((event) => {
      const state = event.type === "status" ? event.status : event.type === "engine" && event.state;
      if (state === "up" || state === "recovered") this.ledger.restore();
    });
    return () => {
      this.exits++;
      stopServing();
      stopFollowing();
      unsubscribe();
      for (const [group, member] of this.roster) {
        this.roster.set(group, member, 0);
        this.ledger.recordUnheard(group, member);
      }
    };
  }

  private serve(): () => void {
    try {
      return this.service.serve((request) => {
        if (request.type === "publish") return this.roster.publish(request.group, request.message);
        // A handle from before this node rejoined stands for no process of its own.
        return request.member.owner.node === undefined ? this.changeHere(request) : undefined;
      });
    } catch {
      throw new GroupsAlreadyRunningError();
    }
  }

  async join(group: G, member: Subject<M>, options?: WaitOptions): Promise<void> {
    const key = freezeKey(group);
    checkSubject("the member", member);
    if (!this.running) throw new GroupsNotRunningError(key);
    await this.change({ type: "join", group: key, member }, options);
  }

  async leave(group: G, ...members: Subject<M>[]): Promise<void> {
    const key = freezeKey(group);
    for (const member of members) checkSubject("the member", member);
    await Promise.all(members.map((member) => this.change({ type: "leave", group: key, member })));
  }

  private async change(change: Change<M, G>, options?: WaitOptions): Promise<void> {
    const { owner } = change.member;
    if (owner.node === undefined) return this.changeHere(change, options);
    if (!isAlive(owner)) return;
    await this.service.request(owner.node, change, options);
    await this.runtime.sync(options);
  }

  private async changeHere({ type, group, member }: Change<M, G>, options?: WaitOptions): Promise<void> {
    const { exits } = this;
    if (!(type === "join" ? this.addLocal(group, member) : this.removeLocal(group, member))) return;
    try {
      await this.ledger.record(group, member, options);
    } catch (error) {
      // Undone, so that a caller who tries again is not a member twice.
      if (type === "join" && exits === this.exits) this.removeLocal(group, member);
      throw error;
    }
  }

  publish(group: G, message: M): void {
    const nodes = this.others.nodesIn(group);
    // First, so that a message which cannot travel reaches nobody.
    if (nodes.length > 0) this.service.notify(nodes, { type: "publish", group, message });
    this.roster.publish(group, message);
  }

  sync(options?: WaitOptions): Promise<void> {
    return this.runtime.sync(options);
  }

  override members(group: G): Subject<M>[] {
    return super.members(group).concat(...this.others.rosters.map((roster) => roster.members(group)));
  }

  override groups(): G[] {
    const found = new KeyMap<G, true>();
    for (const roster of [this.roster, ...this.others.rosters]) {
      for (const group of roster.groups()) found.set(group, true);
    }
    return [...found.keys()];
  }

  override count(group: G, member?: Subject<M>): number {
    const here = super.count(group, member);
    return this.others.rosters.reduce((sum, roster) => sum + roster.count(group, member), here);
  }
}

/** Makes this node's handle on the groups of that scope. Start it after the node, alone or in a supervisor. */
export function createSharedGroupRegistry<M, G extends Key = Key>(
  node: ClusterNode,
  scope: Key = "default",
): SharedGroupRegistry<M, G> {
  return new SharedGroups(node, scope);
}
