export { call, isAwaited, tryCall } from "./call.js";
export { type Clock, now, setClock } from "./clock.js";
export {
  AbortedError,
  CalledSelfError,
  CalleeDownError,
  ExitedError,
  InvalidArgumentError,
  MailboxFullError,
  NameTakenError,
  NoProcessError,
  RollcallError,
  TimeoutError,
  UnhandledError,
} from "./errors.js";
export { type DeadLetterCause, observe, type ProcessEvent } from "./events.js";
export { inspect, type ProcessInfo, processes } from "./inspect.js";
export { exited, isAlive, kill, onExit, run, spawn } from "./lifecycle.js";
export { newName } from "./names.js";
export { isPid } from "./process.js";
export { type CrashReport, type CrashReporter, setCrashReporter } from "./report.js";
export { selector } from "./selector.js";
export { isSubject } from "./subject.js";
export { sendAfter } from "./timers.js";
export type {
  Address,
  Down,
  Exit,
  ExitReason,
  Inbox,
  LocalName,
  MailboxLimit,
  MaybePromise,
  Monitor,
  Name,
  Owned,
  Pid,
  Reply,
  ReplyTo,
  Request,
  Result,
  Selector,
  Self,
  SpawnOptions,
  Subject,
  Timer,
  WaitOptions,
} from "./types.js";
