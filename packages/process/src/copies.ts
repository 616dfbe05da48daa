const marker = Symbol.for("rollcall.runtime");

/** Warns if the program has loaded the runtime before: each copy would refuse the other's pids and subjects. */
export function warnOfOtherCopies(): void {
  if (marker in globalThis) {
    console.warn(
      "rollcall: this program has loaded two copies of @rollcall/process, and the processes of one cannot be used " +
        "with the other. Find them with `npm ls @rollcall/process` and dedupe, and do not mix `rollcall/…` imports " +
        "with `@rollcall/…` ones.",
    );
  } else {
    Object.defineProperty(globalThis, marker, { value: true, configurable: true });
  }
}
