import { createPlainRegistry } from "@rollcall/via";

/** Compares keys by value, and answers each operation after a delay of its own, so answers overtake each other. */
export function slowRegistry(random = Math.random) {
  const inner = createPlainRegistry();
  const pause = async () => {
    for (let ticks = Math.floor(random() * 12); ticks > 0; ticks--) await null;
  };
  const slowly =
    (method) =>
    async (key, ...rest) => {
      await pause();
      const answer = inner[method](JSON.stringify(key), ...rest);
      await pause();
      return answer;
    };
  return {
    registerName: slowly("registerName"),
    unregisterName: slowly("unregisterName"),
    whereisName: slowly("whereisName"),
  };
}

/** Has a `sendName` of its own, which delivers late but in order. */
export function relayingRegistry() {
  const inner = createPlainRegistry();
  return {
    ...inner,
    sendName: (key, message) => void setImmediate(() => inner.whereisName(key)?.send(message)),
  };
}
