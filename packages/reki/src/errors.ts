import { formatKey, type Key } from "@rollcall/keys";
import { RollcallError } from "@rollcall/process";

/** "NOT_RUNNING": the registry has not been started, is stopping or has exited. Start it first. */
export class RegistryNotRunningError extends RollcallError {
  constructor(key: Key) {
    super(
      "NOT_RUNNING",
      `Cannot start ${formatKey(key)}: the registry is not running. Add it to a supervisor, or await registry.start().`,
    );
  }
}

/** "ALREADY_RUNNING": the registry was started twice. Start it in one place, or create a second registry. */
export class RegistryAlreadyRunningError extends RollcallError {
  constructor() {
    super(
      "ALREADY_RUNNING",
      "Cannot start the registry: it is running already. Start it in one place, or create a second registry.",
    );
  }
}

/** "NO_WORKER": nothing says how to start the key's actor. Give `worker` to `createRegistry` or to `lookupOrStart`. */
export class NoWorkerError extends RollcallError {
  constructor(key: Key) {
    super(
      "NO_WORKER",
      `Cannot start ${formatKey(key)}: there is no worker. Give one to createRegistry or to lookupOrStart.`,
    );
  }
}
