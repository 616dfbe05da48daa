export { AlreadyRegisteredError, EnvMissingError, InvalidCountError, NotRegisteredError } from "./errors.js";
export { createGproc } from "./gproc.js";
export type {
  Attributes,
  CounterUpdate,
  Entry,
  EntryKind,
  Increment,
  Page,
  Query,
  Recipient,
  Shared,
  WalkOptions,
} from "./types/entries.js";
export type { CustomSource, Environment, EnvSource } from "./types/environment.js";
export type { Gproc, GprocOptions } from "./types/gproc.js";
export type { Aggregates, Counters, Located, Names, Properties } from "./types/tables.js";
export type { KeyEvent, KeyMonitor, MonitorOptions, OwnerEvent } from "./types/watching.js";
