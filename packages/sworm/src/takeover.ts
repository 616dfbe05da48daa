import { type Key, KeyMap } from "@rollcall/keys";
import { now, type Timer } from "@rollcall/process";
import { report, startTimer } from "@rollcall/process/runtime";
import type { Places } from "./places.js";
import { newerFormatOf } from "./records.js";
import type { Scope } from "./scope.js";

const SWEEPS_PER_LEASE = 4;
/** Leases after which any host takes a key, since the nodes evidently disagree about its place. */
const OVERDUE = 2;

/** `inPlace` is false for a key that is taken only because no other node took it. */
export type Adopt = (key: Key, inPlace: boolean) => void;

/**
 * Starts the registered workers that nobody runs and whose place is this node. Every node watches for itself:
 * there is no leader, and the claim decides if two of them think that a key is theirs.
 */
export class Takeover {
  /** Each key with a spec and no claim, and since when. */
  private readonly orphans = new KeyMap<Key, number>();
  private readonly refused = new KeyMap<Key, true>();
  private fresh: Key[] = [];
  private timer: Timer | undefined = undefined;
  private open = true;
  private readonly unsubscribe: (() => void)[];

  constructor(
    private readonly scope: Scope,
    private readonly places: Places,
    private readonly adopt: Adopt,
  ) {
    const { specs, claims, routes, hosts } = scope.tables;
    this.unsubscribe = [
      ...[specs, claims, routes].map((table) => table.subscribe(({ key }) => this.consider(key))),
      hosts.subscribe(() => this.reconsiderAll()),
      scope.node.subscribe(() => this.reconsiderAll()),
    ];
    for (const { key } of specs) this.consider(key);
  }

  /** Decides in a microtask, when the rest of the step is known and all of its keys can share a batch. */
  consider(key: Key): void {
    if (this.open && this.fresh.push(key) === 1) queueMicrotask(() => this.decide());
  }

  close(): void {
    this.open = false;
    this.fresh = [];
    this.timer?.cancel();
    for (const unsubscribe of this.unsubscribe) unsubscribe();
  }

  private reconsiderAll(): void {
    for (const key of this.orphans.keys()) {
      this.orphans.set(key, now());
      this.consider(key);
    }
  }

  private decide(): void {
    const keys = this.fresh;
    this.fresh = [];
    for (const key of keys) this.examine(key);
    if (!this.open || this.orphans.size === 0 || this.timer !== undefined) return;
    const sweep = (): void => {
      this.timer = undefined;
      for (const key of this.orphans.keys()) this.consider(key);
    };
    this.timer = startTimer(this.scope.node.lease / SWEEPS_PER_LEASE, sweep, false);
  }

  private examine(key: Key): void {
    const { tables, node } = this.scope;
    const spec =
      (tables.claims.get(key) ?? tables.routes.get(key)) ? undefined : tables.specs.get(key)?.value;
    if (spec === undefined) {
      this.orphans.delete(key);
      this.refused.delete(key);
      return;
    }
    const since = this.orphans.get(key) ?? now();
    this.orphans.set(key, since);
    const newer = newerFormatOf(tables, key);
    if (newer !== undefined) {
      if (!this.refused.has(key)) report("The sworm left a worker to a newer node.", newer);
      this.refused.set(key, true);
    } else if (this.places.nodesFor(spec.worker).includes(node.name)) {
      const inPlace = this.places.of(key, spec.worker)?.name === node.name;
      if (inPlace || now() - since > OVERDUE * node.lease) this.adopt(key, inPlace);
    }
  }
}
