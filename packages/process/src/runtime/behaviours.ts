import type { Driver } from "../driver.js";
import { InvalidArgumentError } from "../errors.js";
import type { Queue } from "../inbox.js";
import { discard } from "../mailbox.js";
import { processOf } from "../process.js";
import { schedule } from "../run-queue.js";
import { checkSelector } from "../selector.js";
import { createProcess, ProcessSelf } from "../self.js";
import type { Inbox, Pid, Selector, Self, SpawnOptions } from "../types.js";

/** Makes a process with no body, for `attachDriver`. It is linked to `parent`, and born dead if that is dead. */
export function createDriven(parent: Self | undefined, options?: SpawnOptions): Self {
  return new ProcessSelf(createProcess(parent === undefined ? undefined : processOf(parent.pid), options));
}

/** Hands the process's messages to the driver from now on. False if it is dead or has a driver already. */
export function attachDriver(pid: Pid, driver: Driver): boolean {
  const process = processOf(pid);
  if (!process.alive || process.driver !== undefined) return false;
  process.driver = driver;
  schedule(process);
  return true;
}

/** Refuses anything but a selector whose inboxes and monitors are this process's own. */
export function checkSelectorOf(pid: Pid, selector: Selector<unknown>): void {
  const { owner = pid } = checkSelector("the selector", selector);
  if (owner !== pid) throw new InvalidArgumentError("the owner of what is selected", `${pid} itself`, owner);
}

/** Gives the process a turn, after its driver's mode has changed. */
export function wake(pid: Pid): void {
  schedule(processOf(pid));
}

/**
 * Queues a function behind the messages that wait for a driven process; it is never dropped. One marked
 * `control` also runs while the process is suspended. False if the process is not a live, driven one of this node.
 */
export function runErrand(pid: Pid, errand: (driver: Driver) => void, control = false): boolean {
  const process = processOf(pid);
  const { driver } = process;
  if (driver === undefined || !process.alive) return false;
  process.enqueue(process.queue(control ? "control" : "errands"), () => errand(driver));
  return true;
}

/** Makes a dead letter of a message that was taken from the inbox but has no handler, and fails its call. */
export function discardUnhandled<M>(inbox: Inbox<M>, message: unknown): void {
  discard(inbox as Inbox<unknown> as Queue, message, "unhandled");
}
