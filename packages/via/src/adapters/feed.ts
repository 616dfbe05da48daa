import {
  type Address,
  isAlive,
  isSubject,
  NoProcessError,
  onExit,
  type Pid,
  type Self,
} from "@rollcall/process";
import { checkAddress, exit } from "@rollcall/process/runtime";
import { type Adapter, adapter } from "./start.js";

/**
 * The recipe of a process that feeds `to`. `connect` hooks it to its source, and returns what undoes that.
 * A feed ends with a subject's owner, since nothing can take its place; a name may get another owner.
 */
export function feed(
  label: string,
  to: Address<never>,
  connect: (self: Self) => () => unknown,
): Adapter<Pid> {
  checkAddress("what is fed", to);
  return adapter({ label }, (self, started) => {
    const { pid } = self;
    if (isSubject(to)) {
      if (!isAlive(to.owner)) throw new NoProcessError(String(to));
      const stopWatching = onExit(to.owner, () => exit(pid, { kind: "normal" }));
      onExit(pid, stopWatching);
    }
    onExit(pid, connect(self));
    started(pid);
  });
}
