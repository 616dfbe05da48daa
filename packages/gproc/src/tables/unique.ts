import { formatKey, freezeKey, type Key, keysEqual } from "@rollcall/keys";
import {
  InvalidArgumentError,
  isAlive,
  NoProcessError,
  type Owned,
  type Subject,
  type WaitOptions,
} from "@rollcall/process";
import { checkChoice, wait } from "@rollcall/process/runtime";
import type { UniqueTable } from "../store/table.js";
import type { Watch } from "../store/watchers.js";
import type { Answer, Scope } from "../types/entries.js";
import type { KeyEvent, KeyMonitor, MonitorOptions, OwnerEvent, Watching } from "../types/watching.js";
import { addressArgument, objectArgument, pidArgument, subjectArgument } from "./arguments.js";
import { Editor } from "./editor.js";

let lastMonitor = 0;

/** Plain data, so that an event can travel to a watcher on another node. */
export function newMonitor<K extends Key>(key: K, mode: KeyMonitor["mode"]): KeyMonitor<K> {
  return Object.freeze({ id: ++lastMonitor, key: freezeKey(key), mode });
}

/** What names and aggregates have because a key has one owner: finding it, waiting for it and watching it. */
export abstract class Unique<M, O, V, K extends Key, S extends Scope>
  extends Editor<M, O, V, K, S, UniqueTable>
  implements Watching<O, Owned, V, K, S>
{
  where(key: K): Subject<M> | undefined {
    const owner = this.table.get(this.prefixes.wrap(key))?.owner;
    return owner === "shared" ? undefined : owner;
  }

  value(key: K): V | undefined {
    const row = this.table.get(this.prefixes.wrap(key));
    return row && (this.table.valueAt(row) as V);
  }

  waitFor(key: K, options?: WaitOptions): Promise<{ owner: O; value: V }> {
    const { table, store } = this;
    return wait(
      () => `the ${table.kind} ${formatKey(this.prefixes.wrap(key))} to be registered`,
      options,
      (resolve) => {
        const watch: Watch = {
          ...this.target(key, "wait"),
          process: undefined,
          heir: undefined,
          deliver(notice): void {
            if (notice.type !== "unregistered")
              resolve({ owner: notice.owner as O, value: notice.value as V });
          },
        };
        store.watchers.begin(watch, true);
        return () => store.watchers.end(watch);
      },
    );
  }

  notifyWhenRegistered(key: K, waiter: Subject<OwnerEvent<O, V, K, "registered">>): KeyMonitor<K> {
    const watch = this.watch(key, "wait", waiter, undefined);
    this.store.watchers.begin(watch, true);
    return watch.monitor as KeyMonitor<K>;
  }

  monitor(
    key: K,
    watcher: Subject<KeyEvent<O, V, K>>,
    options: MonitorOptions<Owned> = {},
  ): Answer<S, KeyMonitor<K>> {
    let watch: Watch;
    return this.writer.perform<void, KeyMonitor<K>>(
      () => {
        const { mode = "info" } = objectArgument(options, "the monitor's options");
        checkChoice("the monitor's mode", mode, ["info", "follow", "standby"]);
        const heir =
          options.mode === "standby" ? addressArgument(options.heir, "the standby's heir") : undefined;
        watch = this.watch(key, mode, watcher, heir);
        return this.writer.monitor(watch);
      },
      () => watch.monitor as KeyMonitor<K>,
    );
  }

  demonitor(monitor: KeyMonitor<K>): Answer<S, boolean> {
    return this.endWatches(
      () => {
        const watch = this.store.watchers.get(objectArgument(monitor, "the monitor").id);
        return watch === undefined ? [] : [watch];
      },
      (count) => count > 0,
    );
  }

  demonitorAll(key: K, watcher: Subject<never>): Answer<S, number> {
    return this.endWatches(
      () => {
        const whole = this.checkedKey(key);
        const watches = this.store.watchers.of(pidArgument(watcher, "the watcher"));
        return watches.filter((watch) => watch.table === this.table && keysEqual(watch.key, whole));
      },
      (count) => count,
    );
  }

  /** Sends to the owner that the store shows. */
  protected sendNow(key: K, message: M): boolean {
    const owner = this.where(key);
    owner?.send(message);
    return owner !== undefined;
  }

  private endWatches<U>(find: () => Watch[], result: (count: number) => U): Answer<S, U> {
    let watches: Watch[];
    return this.writer.perform<void, U>(
      () => {
        watches = find();
        return this.writer.demonitor(watches);
      },
      () => result(watches.length),
    );
  }

  private target(key: K, mode: KeyMonitor["mode"]): Pick<Watch, "monitor" | "table" | "key"> {
    return { key: freezeKey(this.prefixes.wrap(key)), monitor: newMonitor(key, mode), table: this.table };
  }

  private watch(
    key: K,
    mode: KeyMonitor["mode"],
    watcher: unknown,
    heir: Subject<unknown> | undefined,
  ): Watch {
    const to = subjectArgument(watcher, "the watcher");
    if (heir !== undefined && heir.owner !== to.owner) {
      throw new InvalidArgumentError(
        "the standby's heir",
        `a subject of the watcher's process, ${to.owner}`,
        heir,
      );
    }
    if (!isAlive(to.owner)) throw new NoProcessError(String(to));
    const target = this.target(key, mode);
    const { monitor } = target;
    return {
      ...target,
      process: to.owner,
      heir,
      deliver: (notice) => to.send({ ...notice, monitor, key: monitor.key }),
    };
  }
}
