import type { Change, ClusterRuntime, Entry, Table as Replicated, Step } from "@rollcall/cluster/runtime";
import { type Key, KeyMap } from "@rollcall/keys";
import type { Subject } from "@rollcall/process";
import type { Watch } from "../store/watchers.js";
import type { EntryKind } from "../types/entries.js";

type RecordKey = readonly [key: Key, heir: string, monitor: number];

/** One standby of any node. Its token is its place in the queue. */
export interface Standby {
  readonly id: string;
  readonly key: Key;
  /** The id of its monitor on its own node. */
  readonly monitor: number;
  readonly entry: Entry<null>;
}

/**
 * The queue of standbys for each key of one table, which every node sees alike. A write can depend only on records
 * that it can name, so each queue also has a marker under the key itself, which every new standby writes again.
 */
export class Standbys {
  private readonly replicated: Replicated<null>;
  private readonly markers: Replicated<null>;
  private readonly queues = new KeyMap<Key, Map<string, Standby>>();

  constructor(
    private readonly runtime: ClusterRuntime,
    scope: string,
    kind: EntryKind,
    changed: (key: Key, left: Standby | undefined, cause: Change["cause"]) => void,
    joined: (key: Key) => void,
  ) {
    this.replicated = runtime.table(["gproc", scope, kind, "standbys"]);
    this.markers = runtime.table(["gproc", scope, kind, "queues"]);
    this.markers.subscribe(({ key, after }) => after && joined(key));
    for (const entry of this.replicated) this.add(standbyOf(entry));
    this.replicated.subscribe(({ key, before, after, cause }) => {
      if (before !== undefined) this.remove(standbyOf(before));
      if (after !== undefined) this.add(standbyOf(after));
      changed((key as RecordKey)[0], before && !after ? standbyOf(before) : undefined, cause);
    });
  }

  /** Oldest first. Leaves out the dead, and those whose deletion is in the replica but has yet to be told. */
  of(key: Key): Standby[] {
    return [...(this.queues.get(key)?.values() ?? [])]
      .filter(({ entry }) => this.replicated.get(entry.key) !== undefined)
      .sort((a, b) => a.entry.token - b.entry.token);
  }

  /** The keys that have a marker. */
  marked(): Key[] {
    return Array.from(this.markers, ({ key }) => key);
  }

  enlist(watch: Watch): Step[] {
    const owner = watch.heir as Subject<unknown>;
    return [
      this.replicated.put(this.recordKey(watch), null, { owner, if: "absent" }),
      // Durable, as it must outlast whichever standbys leave first.
      this.markers.put(watch.key, null, { owner: "durable" }),
    ];
  }

  /** Stops the write if the key has a standby that the replica does not show yet. */
  noneUnheard(key: Key): Step {
    const marker = this.markers.get(key);
    return this.markers.check(key, marker === undefined ? "absent" : { version: marker.version });
  }

  /** Deletes the marker of a queue that is empty, unless a standby joins it first. */
  unmark(key: Key): Step | undefined {
    const marker = this.markers.get(key);
    if (marker === undefined || this.of(key).length > 0) return undefined;
    return this.markers.delete(key, { version: marker.version });
  }

  withdraw(watch: Watch): Step {
    return this.replicated.delete(this.recordKey(watch));
  }

  /** Stops the write if the standby has left the queue already. */
  dismiss({ entry }: Standby): Step {
    return this.replicated.delete(entry.key, "present");
  }

  private recordKey({ key, heir, monitor }: Watch): RecordKey {
    return [key, this.runtime.idOf(heir as Subject<unknown>), monitor.id];
  }

  private add(standby: Standby): void {
    this.queues.set(standby.key, (this.queues.get(standby.key) ?? new Map()).set(standby.id, standby));
  }

  private remove({ key, id }: Standby): void {
    const queue = this.queues.get(key);
    queue?.delete(id);
    if (queue?.size === 0) this.queues.delete(key);
  }
}

function standbyOf(entry: Entry<null>): Standby {
  const [key, heir, monitor] = entry.key as RecordKey;
  return { id: `${monitor} ${heir}`, key, monitor, entry };
}
