export { createSworm } from "./create.js";
export {
  NoHostError,
  NotInSwormError,
  StaleOwnerError,
  SwormAlreadyRunningError,
  SwormNotRunningError,
  UnknownWorkerError,
  WorkerGivenUpError,
} from "./errors.js";
export { type Placement, rendezvous } from "./placement.js";
export type { Registration, Sworm, SwormOptions } from "./types.js";
export type {
  KeyOf,
  MessageOf,
  StartWorker,
  Supervision,
  Worker,
  WorkerChoice,
  WorkerContext,
  WorkerSpec,
  WorkerTable,
} from "./worker-types.js";
