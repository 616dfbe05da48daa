import { CalleeDownError } from "./errors.js";
import { normal } from "./exit.js";
import { Hook } from "./hook.js";
import type { Process } from "./process.js";
import { WATCHER } from "./ties.js";

/** Asks a process to stop, and says when it has, or when its node is lost. Returns a function that stops listening. */
export function stopProcess(process: Process, stopped: () => void, lost: (error: Error) => void): () => void {
  const hook = new Hook(process, WATCHER, (reason) =>
    process.alive ? lost(new CalleeDownError(process, reason)) : stopped(),
  );
  process.requestStop(normal, undefined);
  return () => hook.detach();
}
