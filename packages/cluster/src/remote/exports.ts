import { isAlive, type Pid, type Subject } from "@rollcall/process";
import { onRelease } from "@rollcall/process/runtime";

interface Exported {
  readonly pid: Pid;
  /** Weak, because a long-lived process may send any number of short-lived inboxes. */
  inboxes: Map<number, WeakRef<Subject<never>>> | undefined;
}

const exported = new Map<number, Exported>();
const slots = new WeakMap<Subject<never>, number>();
let lastSlot = 0;

const collected = new FinalizationRegistry<[process: number, slot: number]>(([process, slot]) => {
  exported.get(process)?.inboxes?.delete(slot);
});

/** Makes a local subject findable until its owner exits, and gives its slot: 0 for a pid itself. */
export function exportSubject(subject: Subject<never>): number {
  const pid = subject.owner;
  let entry = exported.get(pid.id);
  if (entry === undefined && isAlive(pid)) {
    entry = { pid, inboxes: undefined };
    exported.set(pid.id, entry);
    onRelease(pid, () => exported.delete(pid.id));
  }
  if (subject === pid) return 0;
  let slot = slots.get(subject);
  if (slot === undefined) {
    slot = ++lastSlot;
    slots.set(subject, slot);
    if (entry !== undefined) {
      entry.inboxes = (entry.inboxes ?? new Map()).set(slot, new WeakRef(subject));
      collected.register(subject, [pid.id, slot]);
    }
  }
  return slot;
}

/** Only what has been exported can be found, so other nodes reach no process that was never shown to them. */
export function findExported(process: number, slot: number): Subject<unknown> | undefined {
  const entry = exported.get(process);
  const subject = slot === 0 ? entry?.pid : entry?.inboxes?.get(slot)?.deref();
  return subject !== undefined && isAlive(subject.owner) ? (subject as Subject<unknown>) : undefined;
}
