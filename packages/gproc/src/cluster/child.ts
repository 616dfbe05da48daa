import { type Pid, type Self, spawn } from "@rollcall/process";

/** The process by which a supervisor holds a part of gproc. It does nothing but wait to be stopped. */
export function spawnChild(parent: Self | undefined, label: string): Pid {
  const body = (): Promise<never> => new Promise(() => undefined);
  return parent === undefined ? spawn(body, { label }) : parent.spawn(body, { label });
}
