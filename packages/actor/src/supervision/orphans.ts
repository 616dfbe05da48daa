import { type ExitReason, exited, type Pid } from "@rollcall/process";

// Children that trap exits outlive a killed supervisor for a while, and still hold their names. A successor that
// started meanwhile would fail, and use up the intensity of the supervisor above.
const orphansOf = new WeakMap<Pid, Promise<unknown>>();

/** Notes that a supervisor has exited before its children, who are gone when `stopped` resolves. */
export function leaveOrphans(supervisor: Pid, stopped: Promise<unknown>): void {
  orphansOf.set(supervisor, stopped);
}

/** `exited`, which for a supervisor also waits for the children that it left. */
export async function gone(pid: Pid): Promise<ExitReason> {
  const reason = await exited(pid);
  if (orphansOf.has(pid)) await orphansOf.get(pid);
  return reason;
}
