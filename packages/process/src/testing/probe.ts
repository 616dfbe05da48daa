import { exit, normal } from "../exit.js";
import { createProcess, ProcessSelf } from "../self.js";
import type { Owned, Pid, Subject, WaitOptions } from "../types.js";
import { wait } from "../wait.js";

/** A process that records what is sent to it. */
export interface Probe<M> extends Owned {
  /** The address to hand to the code under test. */
  readonly subject: Subject<M>;
  /** Everything that it has received, in order. */
  readonly messages: readonly M[];
  /** The first message that `next` has not given yet. Waits 5 s by default. */
  next(options?: WaitOptions): Promise<M>;
  /** Ends its process normally. */
  stop(): void;
}

export const probes = new WeakSet<Pid>();

/** Starts a probe. It never counts as a leak. */
export function probe<M = unknown>(): Probe<M> {
  const process = createProcess(undefined, { label: "probe" });
  const subject = new ProcessSelf(process).inbox<M>();
  const messages: M[] = [];
  const readers = new Set<(message: M) => void>();
  let read = 0;
  const handOut = (): void => {
    for (const reader of readers) if (read < messages.length) reader(messages[read++] as M);
  };
  probes.add(process);
  process.driver = {
    mode: "ready",
    inbox: subject,
    selector: undefined,
    handle(message) {
      messages.push(message as M);
      handOut();
    },
    stop: (reason) => exit(process, reason),
    fail: (cause) => exit(process, { kind: "abnormal", cause }),
    work() {},
    exited() {},
  };
  return {
    owner: process,
    subject,
    messages,
    stop: () => exit(process, normal),
    next: (options) =>
      wait<M>(
        () => `a message to ${process}`,
        { ...options, timeout: options?.timeout ?? 5000 },
        (resolve) => {
          if (read < messages.length) resolve(messages[read++] as M);
          else readers.add(resolve);
          return () => readers.delete(resolve);
        },
      ),
  };
}
