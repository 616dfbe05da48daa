import { kill, observe, processes, setCrashReporter, spawn } from "@rollcall/process";
import { settled, useVirtualClock } from "@rollcall/process/testing";
import { onTestFinished } from "vitest";

/** Kills, after the test, whatever it leaves running. */
export function killLeftovers() {
  for (const pid of processes()) kill(pid);
}

/** A process that does nothing, and whose `self` the test uses. */
export async function puppet(options?) {
  let found: import("@rollcall/process").Self | undefined;
  spawn((self) => {
    found = self;
    return new Promise(() => {});
  }, options);
  await settled();
  return found;
}

export function recordCrashes() {
  const crashes = [];
  onTestFinished(setCrashReporter((crash) => crashes.push(crash)));
  return crashes;
}

export function recordDeadLetters() {
  const letters = [];
  onTestFinished(
    observe((event) => event.type === "deadLetter" && letters.push([event.message, event.cause])),
  );
  return letters;
}

export function virtualClock() {
  const clock = useVirtualClock();
  onTestFinished(clock.restore);
  return clock;
}

/** The code that a promise rejects with. */
export const codeOf = (promise) =>
  promise.then(
    (value) => `resolved with ${value}`,
    (error) => error.code,
  );

/** Tries for a while, since V8's background compiler can hold an object briefly. A leak holds it for ever. */
export async function isCollected(reference: WeakRef<object>) {
  for (let tries = 0; tries < 40; tries++) {
    await new Promise((resolve) => setTimeout(resolve, tries * 2));
    globalThis.gc();
    if (reference.deref() === undefined) return true;
  }
  return false;
}
