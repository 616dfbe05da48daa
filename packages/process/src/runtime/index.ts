export { checkChoice, checkCount, checkDuration, checkFunction, checkReason } from "../checks.js";
export { describeValue } from "../describe.js";
export type { Driver } from "../driver.js";
export { afterEventLoopTurn } from "../event-loop.js";
export { random } from "../random.js";
export { contain, report } from "../report.js";
export { checkAddress, type PendingCall, post, Route, undeliverable } from "../route.js";
export { checkSpawnOptions, configure, isThenable, startBody } from "../self.js";
export { checkSubject, SubjectRoute } from "../subject.js";
export type { Tracker } from "../tracking.js";
export { wait } from "../wait.js";
export {
  attachDriver,
  checkSelectorOf,
  createDriven,
  discardUnhandled,
  runErrand,
  wake,
} from "./behaviours.js";
export { isPendingCall, openCall, relayCall } from "./calls.js";
export { addGate, watchIdle } from "./gates.js";
export {
  type AwaitsHolder,
  awaitHolder,
  isStopping,
  markStopping,
  newestChild,
  onRelease,
  type PostsByName,
  postName,
  track,
} from "./registries.js";
export { crash, defaultLabel, exit, requestStop, signalExit, stop } from "./signals.js";
export {
  createStandIn,
  disconnect,
  isWatched,
  linkFromRemote,
  type Remote,
  unlinkFromRemote,
} from "./stand-in.js";
export { startTimer } from "./timer.js";
