import { actor, type Startable } from "@rollcall/actor";
import { type Pid, type Subject, selector } from "@rollcall/process";
import { isStopping, track } from "@rollcall/process/runtime";
import type { Table } from "./table.js";

/** The registry's process: the parent of its actors, which stops them side by side before it exits. */
export function host(table: Table, opened: (pid: Pid) => void): Startable<Subject<never>> {
  const close = (): void => table.close();
  return actor<void, unknown>({
    label: "registry",
    init(context) {
      const { self } = context;
      // Trapped and ignored, so that a worker's crash does not touch the registry.
      self.trapExits(true);
      context.select(selector().selectExits(() => undefined));
      track(self.pid, { stopping: close, released: close });
      if (!isStopping(self.pid)) table.host = self;
      opened(self.pid);
    },
    handle() {},
    terminate: () => table.emptied(),
  });
}
