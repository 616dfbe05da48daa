import { actor } from "@rollcall/actor";
import { kill, processes, setCrashReporter, spawn } from "@rollcall/process";
import { useVirtualClock } from "@rollcall/process/testing";
import { afterEach, beforeEach } from "vitest";

/** Gives each test of a file a virtual clock and a list of crash reports, and kills what it leaves. */
export function stage() {
  const scene = { clock: undefined, crashes: [] };
  let restore: () => void;
  beforeEach(() => {
    scene.clock = useVirtualClock();
    scene.crashes = [];
    restore = setCrashReporter(({ error }) => scene.crashes.push(error));
  });
  afterEach(() => {
    for (const pid of processes()) kill(pid);
    scene.clock.restore();
    restore();
  });
  return scene;
}

/** Resolves with the `self` of a process that does nothing. */
export const puppet = () => new Promise((resolve) => spawn((self) => new Promise(() => resolve(self))));

/** An actor whose state is a list, and whose messages are functions to run or values to append. */
export const scripted = (spec = {}) =>
  actor({
    init: () => [],
    handle(log, message, context) {
      if (typeof message === "function") return message(log, context) ?? log;
      message?.replyTo?.send(log);
      return message?.replyTo ? log : [...log, message];
    },
    ...spec,
  });

export const failure = (promise) =>
  promise.then(
    () => undefined,
    (error) => error,
  );

export function gate() {
  let open: (value?: unknown) => void;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { opened, open };
}

export function raise(error) {
  throw error;
}
