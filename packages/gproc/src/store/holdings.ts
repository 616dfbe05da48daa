import type { Pid } from "@rollcall/process";
import { onRelease } from "@rollcall/process/runtime";
import type { Holder } from "./row.js";

interface Held<T> {
  /** Most processes hold one thing, which needs no Set. */
  items: T | Set<T>;
  cancel: (() => void) | undefined;
}

/** What each process holds, so that its exit costs only that. A process is watched while it holds anything. */
export class Holdings<T> {
  private readonly byHolder = new Map<Holder, Held<T>>();

  /** `release` runs in the exit. Watching a process of another node costs traffic, so it can be declined. */
  constructor(
    private readonly release: (pid: Pid) => void,
    private readonly watchesRemote: boolean,
  ) {}

  of(holder: Holder): T[] {
    const items = this.byHolder.get(holder)?.items;
    return items === undefined ? [] : items instanceof Set ? [...items] : [items];
  }

  add(holder: Holder, item: T): void {
    const known = this.byHolder.get(holder);
    if (known !== undefined) {
      known.items = (known.items instanceof Set ? known.items : new Set([known.items])).add(item);
      return;
    }
    const held: Held<T> = { items: item, cancel: undefined };
    this.byHolder.set(holder, held);
    if (holder !== "shared" && (this.watchesRemote || holder.node === undefined)) {
      held.cancel = onRelease(holder, () => this.release(holder));
    }
  }

  delete(holder: Holder, item: T): void {
    const held = this.byHolder.get(holder);
    if (held === undefined) return;
    const { items } = held;
    if (items instanceof Set ? !items.delete(item) || items.size > 0 : items !== item) return;
    this.byHolder.delete(holder);
    held.cancel?.();
  }
}
