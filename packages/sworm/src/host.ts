import type { Change } from "@rollcall/cluster/runtime";
import { type Key, KeyMap } from "@rollcall/keys";
import { type ExitReason, isAlive, type MaybePromise, type Pid, type Subject } from "@rollcall/process";
import { report } from "@rollcall/process/runtime";
import type { Places } from "./places.js";
import type { Started, StartQuestion } from "./protocol.js";
import { Rebalancer } from "./rebalance.js";
import { FORMAT, type Spec } from "./records.js";
import { backOff, isPassing } from "./retry.js";
import type { Scope } from "./scope.js";
import type { Settings } from "./settings.js";
import { Takeover } from "./takeover.js";
import { type Landlord, Tenure } from "./tenure.js";

/** The workers of one run of a sworm on this node. */
export class Host implements Landlord {
  readonly workers: Settings["workers"];
  readonly tenures = new KeyMap<Key, Tenure>();
  /** Whether any message may ever have been routed here. */
  hasHosted = false;
  draining = false;
  /** The sworm is stopping, so its drain is for good. */
  departing = false;
  /** The node is being stopped under the sworm, and has ended the workers. */
  private nodeStopping = false;
  private readonly willing: boolean;
  private readonly takeover: Takeover;
  private readonly rebalancer: Rebalancer;
  /** Keys that no other node would take, which would only go unserved again if they were moved at once. */
  private readonly strays = new WeakSet<Tenure>();
  private readonly unsubscribe: (() => void)[];

  constructor(
    readonly scope: Scope,
    settings: Settings,
    places: Places,
    private readonly pid: Pid,
  ) {
    const { node, tables } = scope;
    this.workers = settings.workers;
    this.willing = settings.host;
    this.rebalancer = new Rebalancer(node.name, places, settings.rate);
    this.takeover = new Takeover(scope, places, (key, inPlace) => {
      if (!this.accepting || this.tenures.has(key)) return;
      const tenure = this.admit(key, undefined);
      if (!inPlace) this.strays.add(tenure);
    });
    this.unsubscribe = [
      tables.hosts.subscribe(() => {
        for (const tenure of this.tenures.values()) this.rebalancer.suspect(tenure);
      }),
      tables.claims.subscribe((change) => this.checkKept(change, (tenure) => tenure.claim.keeper.pid)),
      tables.routes.subscribe((change) => this.checkKept(change, (tenure) => tenure.instance?.pid)),
      node.subscribe((event) => {
        if (event.type !== "status" || event.status !== "up") return;
        this.nodeStopping = false;
        this.announceSoon();
      }),
    ];
  }

  private get accepting(): boolean {
    const { runtime } = this.scope;
    return this.willing && !this.draining && !this.nodeStopping && isAlive(this.pid) && runtime.holdsLease();
  }

  /** Tells the other nodes which workers this one takes. It waits through an outage, for `patience` attempts. */
  async announce(patience = Infinity): Promise<void> {
    const { runtime, tables, node } = this.scope;
    for (let failures = 0; isAlive(this.pid); failures++) {
      const workers = this.willing && !this.draining ? [...this.workers.keys()] : [];
      try {
        await runtime.write([tables.hosts.put(node.name, { v: FORMAT, workers }, { owner: this.pid })]);
        return;
      } catch (error) {
        if (!isPassing(error) || failures + 1 >= patience) throw error;
      }
      await backOff(failures);
    }
  }

  /** A stopped node is announced again when it is next up. */
  announceSoon(): void {
    this.announce().catch((error) => {
      if (error?.code !== "NODE_NOT_RUNNING") report("The sworm could not announce this node.", error);
    });
  }

  start({ key, wanted, forMessage }: StartQuestion): MaybePromise<Started | undefined> {
    let tenure = this.tenures.get(key);
    if (tenure === undefined) {
      if (wanted === undefined || !this.accepting) return undefined;
      tenure = this.admit(key, wanted);
    }
    if (forMessage && !tenure.instance?.serving) tenure.expectsMessage = true;
    return tenure.started();
  }

  /** True once the key is erased, and false if `only` is not its worker. */
  async stop(key: Key, only: Subject<never> | undefined): Promise<boolean | undefined> {
    const tenure = this.tenures.get(key);
    if (tenure === undefined) return undefined;
    if (only !== undefined && tenure.instance?.subject !== only) return false;
    await tenure.end("erase");
    return tenure.released === "erase" || undefined;
  }

  tenureOf(pid: Pid): Tenure | undefined {
    const key = this.scope.keyOf.get(pid);
    const tenure = key === undefined ? undefined : this.tenures.get(key);
    return tenure?.instance?.pid === pid && isAlive(pid) ? tenure : undefined;
  }

  serving(tenure: Tenure): void {
    // Whoever placed it may have had an old view of the hosts.
    if (!this.strays.has(tenure)) this.rebalancer.suspect(tenure);
  }

  ended(tenure: Tenure, reason: ExitReason): void {
    this.tenures.delete(tenure.key);
    this.rebalancer.forget(tenure);
    if (reason.kind === "shutdown") this.nodeStopping = true;
    // One that never got its claim is left to the next sweep, so that a failing engine is not asked in a loop.
    if (tenure.claim.token !== 0) this.takeover.consider(tenure.key);
  }

  /** Ends whatever still runs. The keys stay registered, for other nodes to take. */
  close(): void {
    this.takeover.close();
    this.rebalancer.close();
    for (const unsubscribe of this.unsubscribe) unsubscribe();
    for (const tenure of this.tenures.values()) tenure.claim.drop({ kind: "killed" });
  }

  private admit(key: Key, wanted: Spec | undefined): Tenure {
    const tenure = new Tenure(this, key, wanted);
    this.hasHosted = true;
    this.tenures.set(key, tenure);
    return tenure;
  }

  /** A worker whose claim or route the engine did not keep, as after a loss of its data, must not run on. */
  private checkKept({ key, before, after }: Change, ownerIn: (tenure: Tenure) => Pid | undefined): void {
    if (before?.holder?.name !== this.scope.node.name) return;
    const tenure = this.tenures.get(key);
    const owner = tenure && ownerIn(tenure);
    if (tenure === undefined || tenure.releasing || owner === undefined || !isAlive(owner)) return;
    if (before.owner?.owner === owner && after?.owner?.owner !== owner) tenure.claim.drop();
  }
}
