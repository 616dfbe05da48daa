import type { Member } from "@rollcall/cluster";
import type { Entry, Table } from "@rollcall/cluster/runtime";
import type { Key } from "@rollcall/keys";
import { isAlive } from "@rollcall/process";
import type { Roster } from "../roster.js";

/** The members on other nodes, as the engine has told this one. A roster for each node makes a publish cheap to address. */
export class Others<M, G extends Key> {
  private readonly byNode = new Map<string, { readonly node: Member; readonly roster: Roster<M, G> }>();

  constructor(
    private readonly ownName: string,
    private readonly newRoster: () => Roster<M, G>,
  ) {}

  get rosters(): Roster<M, G>[] {
    return Array.from(this.byNode.values(), ({ roster }) => roster);
  }

  nodesIn(group: G): Member[] {
    return [...this.byNode.values()].filter(({ roster }) => roster.count(group) > 0).map(({ node }) => node);
  }

  /** Follows the table. What it returns stops that, and forgets everything. */
  follow(table: Table<number, M>): () => void {
    for (const entry of table) this.set(entry, entry.value);
    const unsubscribe = table.subscribe(({ before, after }) => {
      // A node that has rejoined puts the same keys again, as another member.
      if (before !== undefined && before.holder?.id !== after?.holder?.id) this.set(before, 0);
      if (after !== undefined) this.set(after, after.value);
    });
    return () => {
      unsubscribe();
      for (const roster of this.rosters) roster.clear();
      this.byNode.clear();
    };
  }

  private set({ key, owner, holder }: Entry<number, M>, joins: number): void {
    if (owner === undefined || holder === undefined || holder.name === this.ownName) return;
    const known = this.byNode.get(holder.id) ?? { node: holder, roster: this.newRoster() };
    known.roster.set((key as [G, string])[0], owner, isAlive(owner.owner) ? joins : 0);
    if (known.roster.isEmpty) this.byNode.delete(holder.id);
    else this.byNode.set(holder.id, known);
  }
}
