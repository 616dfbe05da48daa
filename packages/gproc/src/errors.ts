import { formatKey, type Key } from "@rollcall/keys";
import { type Pid, RollcallError } from "@rollcall/process";
import type { EntryKind, Shared } from "./types/entries.js";

function entryOf(kind: EntryKind, key: Key, holder: Pid | Shared): string {
  return holder === "shared" ? `shared ${kind} ${formatKey(key)}` : `${kind} ${formatKey(key)} of ${holder}`;
}

/** "NOT_REGISTERED": that owner has no such entry. Register it first, or pass the process that holds it. */
export class NotRegisteredError extends RollcallError {
  constructor(kind: EntryKind, key: Key, holder: Pid | Shared) {
    super(
      "NOT_REGISTERED",
      `There is no ${entryOf(kind, key, holder)}. Register it first, or pass its owner.`,
    );
  }
}

/** "ALREADY_REGISTERED": that owner has the property or counter. Set its value, or unregister it first. */
export class AlreadyRegisteredError extends RollcallError {
  constructor(kind: EntryKind, key: Key, holder: Pid | Shared) {
    super(
      "ALREADY_REGISTERED",
      `The ${entryOf(kind, key, holder)} exists. Set its value, or unregister it first.`,
    );
  }
}

/** "INVALID_COUNT": a count is not, or would not be, a safe integer. Nothing changed. Count in whole units, or wrap. */
export class InvalidCountError extends RollcallError {
  constructor(key: Key, what: string, count: unknown) {
    super(
      "INVALID_COUNT",
      `Cannot count ${formatKey(key)}: ${what} must be a safe integer, not ${formatKey(count)}. Count in whole units, and reset or wrap before 2^53.`,
    );
  }
}

/** "ENV_MISSING": the "error" source was reached. Provide the value in a source before it. */
export class EnvMissingError extends RollcallError {
  constructor(app: string, key: string) {
    super(
      "ENV_MISSING",
      `The application ${formatKey(app)} has no value for ${formatKey(key)}. Provide it in one of the sources, or use a default.`,
    );
  }
}
