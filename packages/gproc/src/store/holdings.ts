import type { Pid } from "@rollcall/process";
import { onRelease } from "@rollcall/process/runtime";
import type { Holder } from "./row.js";

interface Held<T> {
  readonly items: Set<T>;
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
    return [...(this.byHolder.get(holder)?.items ?? [])];
  }

  add(holder: Holder, item: T): void {
    const known = this.byHolder.get(holder);
    if (known !== undefined) {
      known.items.add(item);
      return;
    }
    const held: Held<T> = { items: new Set<T>().add(item), cancel: undefined };
    this.byHolder.set(holder, held);
    if (holder !== "shared" && (this.watchesRemote || holder.node === undefined)) {
      held.cancel = onRelease(holder, () => this.release(holder));
    }
  }

  delete(holder: Holder, item: T): void {
    const held = this.byHolder.get(holder);
    if (held === undefined || !held.items.delete(item) || held.items.size > 0) return;
    this.byHolder.delete(holder);
    held.cancel?.();
  }
}
