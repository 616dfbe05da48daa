import { type Key, KeyMap } from "@rollcall/keys";
import { isAlive, type Subject } from "@rollcall/process";
import { checkSubject, onRelease } from "@rollcall/process/runtime";
import type { GroupEvent } from "./types.js";

/** Who watches which group. A subject that watches twice is told twice. */
export class Watchers<M, G extends Key> {
  private readonly byGroup = new KeyMap<G, Set<{ watcher: Subject<GroupEvent<M, G>> }>>();

  add(group: G, watcher: Subject<GroupEvent<M, G>>): () => void {
    checkSubject("the watcher", watcher);
    const watch = { watcher };
    const watches = this.byGroup.get(group) ?? new Set();
    const key = this.byGroup.store(group, watches.add(watch));
    const remove = (): void => {
      if (watches.delete(watch) && watches.size === 0) this.byGroup.delete(key);
    };
    const cancel = onRelease(watcher.owner, remove);
    return () => {
      cancel();
      remove();
    };
  }

  tell(type: GroupEvent<M, G>["type"], group: G, member: Subject<M>): void {
    const watches = this.byGroup.size === 0 ? undefined : this.byGroup.get(group);
    if (watches === undefined) return;
    const event = Object.freeze({ type, group, member });
    // A watcher that is also a member may be in the middle of its own exit.
    for (const { watcher } of watches) if (isAlive(watcher.owner)) watcher.send(event);
  }
}
