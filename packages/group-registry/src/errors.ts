import { formatKey, type Key } from "@rollcall/keys";
import { RollcallError } from "@rollcall/process";

/** "NOT_RUNNING": the group registry has not been started, or has exited. Start it first. */
export class GroupsNotRunningError extends RollcallError {
  constructor(group: Key) {
    super(
      "NOT_RUNNING",
      `Cannot join ${formatKey(group)}: the group registry is not running. Add it to a supervisor, or await registry.start().`,
    );
  }
}

/** "ALREADY_RUNNING": the group registry was started twice. Start it in one place, or create a second registry. */
export class GroupsAlreadyRunningError extends RollcallError {
  constructor() {
    super(
      "ALREADY_RUNNING",
      "Cannot start the group registry: it is running already. Start it in one place, or create a second registry.",
    );
  }
}
