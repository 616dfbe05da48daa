import type { Subject } from "@rollcall/process";
import { onRelease } from "@rollcall/process/runtime";
import { fingerprint } from "./fingerprint.js";
import { write } from "./lanes.js";
import type { NameRegistry } from "./registry.js";

/** For each registry and subject, the functions that cancel its pending releases, by key. */
const pending = new WeakMap<object, WeakMap<object, Map<string, () => void>>>();

/** Frees the key when the subject's owner exits, at once if it has. */
export function releaseOnExit<K, M>(registry: NameRegistry<K, M, never>, key: K, subject: Subject<M>): void {
  cancelRelease(registry, key, subject);
  const bySubject = pending.get(registry) ?? new WeakMap<object, Map<string, () => void>>();
  const byKey = bySubject.get(subject) ?? new Map<string, () => void>();
  pending.set(registry, bySubject.set(subject, byKey));
  // The hook returns the release's promise, so that a rejection is reported.
  const cancel = onRelease(subject.owner, () => {
    bySubject.delete(subject);
    return write(registry, key, () => registry.unregisterName(key, subject));
  });
  byKey.set(fingerprint(key), cancel);
}

/** Forgets the release of a key that was given up, so that a long-lived process does not collect them. */
export function cancelRelease(registry: object, key: unknown, subject: object): void {
  const byKey = pending.get(registry)?.get(subject);
  if (byKey === undefined) return;
  const print = fingerprint(key);
  byKey.get(print)?.();
  byKey.delete(print);
}
