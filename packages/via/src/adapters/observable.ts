interface Subscribable {
  subscribe(observer: { complete(): void; error(error: unknown): void }): unknown;
}

/**
 * Tells `ended` when an observable completes or fails. It goes by the interop key that RxJS and XState share:
 * on other objects, a method named `subscribe` may mean anything.
 */
export function watchObservable(object: object, ended: (error?: unknown) => void): void {
  const key = (Symbol as { observable?: symbol }).observable ?? "@@observable";
  const observable = (object as Record<PropertyKey, (() => Subscribable) | undefined>)[key]?.();
  observable?.subscribe({
    complete: () => ended(),
    error: (error) => ended(error ?? new Error("The adopted object failed and gave no error.")),
  });
}
