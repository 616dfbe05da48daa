export { type ActorSpec, actor } from "./actor.js";
export { getState, resume, suspend, trace } from "./debug.js";
export {
  DuplicateIdError,
  HandlerFailedError,
  InitFailedError,
  InitTimeoutError,
  LimitReachedError,
  NotABehaviourError,
  RestartLimitError,
  UnknownIdError,
} from "./errors.js";
export { eventManager } from "./events/event-manager.js";
export {
  addHandler,
  callHandler,
  type EventManagerAddress,
  type HandlerOptions,
  listHandlers,
  notify,
  notifyAndWait,
  removeHandler,
  swapHandler,
} from "./events/operations.js";
export type { EventHandler, EventManagerMessage, HandlerRemoved, RemovalReason } from "./events/types.js";
export { enterLoop } from "./recipe.js";
export {
  type EventHandlers,
  type MachineContext,
  type StateMachineSpec,
  type StateSpec,
  stateMachine,
  type Transition,
} from "./state-machine.js";
export {
  type DynamicSupervisor,
  type DynamicSupervisorMessage,
  type DynamicSupervisorSpec,
  dynamicSupervisor,
} from "./supervision/dynamic-supervisor.js";
export {
  type Strategy,
  type Supervisor,
  type SupervisorMessage,
  type SupervisorSpec,
  supervisor,
} from "./supervision/supervisor.js";
export { task } from "./supervision/task.js";
export type {
  Backoff,
  Child,
  ChildInfo,
  ChildOptions,
  ChildSpec,
  SupervisorOptions,
  Task,
  TaskSpec,
} from "./supervision/types.js";
export { stop, type Target } from "./target.js";
export type { BehaviourOptions, Context, Restart, Startable, TraceEvent } from "./types.js";
