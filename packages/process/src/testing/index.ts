export { LeakedProcessesError, SeedFailedError } from "./errors.js";
export { type ExploreOptions, explore, type Run } from "./explore.js";
export { watchForLeaks } from "./leaks.js";
export { type Probe, probe } from "./probe.js";
export { settled } from "./settled.js";
export { useVirtualClock, type VirtualClock } from "./virtual-clock.js";
