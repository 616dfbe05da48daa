import { RollcallError } from "@rollcall/process";

const quote = JSON.stringify;

/** "ENGINE_UNAVAILABLE": the engine could not be used, and nothing was written. Check that it runs, then retry. */
export class EngineUnavailableError extends RollcallError {
  constructor(message: string, options?: { cause?: unknown }) {
    super("ENGINE_UNAVAILABLE", message, options);
  }
}

/** "OUTCOME_UNKNOWN": a write may or may not have applied. Read the entry before repeating what is not safe to repeat. */
export class OutcomeUnknownError extends RollcallError {
  constructor(what: string, why: string, options?: { cause?: unknown }) {
    super(
      "OUTCOME_UNKNOWN",
      `It is not known whether ${what} applied: ${why}. Read it back before repeating what is not safe to repeat.`,
      options,
    );
  }
}

/** "NODE_NOT_RUNNING": the node has not been started, or has stopped. Start it first. */
export class NodeNotRunningError extends RollcallError {
  constructor(node: string) {
    super(
      "NODE_NOT_RUNNING",
      `Node ${quote(node)} is not running. Add it to a supervisor ahead of what uses it, or await node.start().`,
    );
  }
}

/** "NODE_ALREADY_RUNNING": a running node was started again. Stop it first, or create another. */
export class NodeAlreadyRunningError extends RollcallError {
  constructor(node: string) {
    super(
      "NODE_ALREADY_RUNNING",
      `Node ${quote(node)} is running already. Stop it first, or create another.`,
    );
  }
}

/** "NODE_NAME_TAKEN": a live node of the namespace has that name. Choose another, or let one be generated. */
export class NodeNameTakenError extends RollcallError {
  constructor(node: string, namespace: string) {
    super(
      "NODE_NAME_TAKEN",
      `Namespace ${quote(namespace)} has a live node named ${quote(node)}. Choose another name, or leave it out to have one generated.`,
    );
  }
}

/** "LEASE_MISMATCH": the namespace's members use another lease. Use theirs, or stop them all to change it. */
export class LeaseMismatchError extends RollcallError {
  constructor(namespace: string, theirs: number, ours: number) {
    super(
      "LEASE_MISMATCH",
      `The nodes of namespace ${quote(namespace)} use a lease of ${theirs} ms, not ${ours} ms. Use theirs, or stop them all to change it.`,
    );
  }
}

/** "LEASE_LOST": given to `onProblem` when the node fences itself. If it is frequent, lengthen the lease. */
export class LeaseLostError extends RollcallError {
  constructor(node: string, why: string) {
    super(
      "LEASE_LOST",
      `Node ${quote(node)} has fenced itself, because ${why}. The owners of its names have exited, and it will rejoin. If this is frequent, lengthen the lease.`,
    );
  }
}

/** "NODE_UNREACHABLE": the other node is down or cut off, and may have acted on the request. Retry if that is safe. */
export class NodeUnreachableError extends RollcallError {
  constructor(node: string) {
    super(
      "NODE_UNREACHABLE",
      `Node ${quote(node)} is down or cannot be reached. It may have acted on the request, so retry only what is safe to do twice.`,
    );
  }
}

/** "NOT_SERVED": the other node has no handler for the service. Start the same add-on there. */
export class NotServedError extends RollcallError {
  constructor(service: string, node: string) {
    super("NOT_SERVED", `Node ${quote(node)} does not serve ${service}. Start the same add-on on that node.`);
  }
}

/** "CANNOT_TRAVEL": the value holds something that is not data. Send plain data, or a subject to reach it by. */
export class CannotTravelError extends RollcallError {
  constructor(path: string, what: string) {
    super(
      "CANNOT_TRAVEL",
      `Cannot send ${path} to another node: it is ${what}. Send plain data, Date, Map, Set, bigint, bytes, Error or a subject.`,
    );
  }
}

/** "MESSAGE_TOO_LARGE": a message or value is over `maxMessageSize`. Split it, or raise the limit. */
export class MessageTooLargeError extends RollcallError {
  constructor(limit: number) {
    super(
      "MESSAGE_TOO_LARGE",
      `Cannot send a value of more than ${limit} bytes. Split it, or raise the node's maxMessageSize.`,
    );
  }
}

/** "BUFFER_FULL": too much is waiting for a node, a route or the engine. Slow the senders down. */
export class BufferFullError extends RollcallError {
  constructor(destination: string, limit: string) {
    super("BUFFER_FULL", `More than ${limit} are waiting for ${destination}. Slow the senders down.`);
  }
}

/** "MALFORMED_DATA": a frame or record could not be read, and was dropped. Find what else writes to the engine. */
export class MalformedDataError extends RollcallError {
  constructor(what: string, options?: { cause?: unknown }) {
    super(
      "MALFORMED_DATA",
      `Dropped malformed data: ${what}. Check that nothing but rollcall writes to its keys and channels.`,
      options,
    );
  }
}

/** "NEWER_FORMAT": a peer or the stored data uses a format from a later release. Upgrade this node. */
export class NewerFormatError extends RollcallError {
  constructor(what: string, found: number, known: number) {
    super(
      "NEWER_FORMAT",
      `Refused ${what} in format version ${found}: this node reads up to version ${known}. Upgrade rollcall on this node.`,
    );
  }
}
