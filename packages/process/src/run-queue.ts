import { afterEventLoopTurn, hostNow } from "./event-loop.js";

export interface Runnable {
  queued: boolean;
  nextToRun: Runnable | undefined;
  /** Does at most `steps` pieces of work, and never throws. */
  turn(steps: number): void;
}

/** Messages that one process may handle before the next gets its turn. */
const TURN_STEPS = 64;
/** Milliseconds of work after which timers and sockets get their turn. */
const BUDGET = 2;
/** The most steps between two readings of the time. */
const LONGEST_STRIDE = 64;

// A reaction to a settled promise is cheaper than queueMicrotask, and fake timers leave it alone.
const resolved = Promise.resolve();

let first: Runnable | undefined;
let last: Runnable | undefined;
let awake = false;
let drainer: () => void = drain;

// The budget carries over between drains, and is renewed only once the event loop has really turned:
// otherwise a loop of awaited calls, which is one short drain after another, would starve it.
let budgetStart: number | undefined;
let spent = false;
let parked = false;
let stride = 1;
let stepsToReading = 1;
let lastReading = 0;

export function schedule(runnable: Runnable): void {
  if (runnable.queued) return;
  runnable.queued = true;
  if (last === undefined) first = runnable;
  else last.nextToRun = runnable;
  last = runnable;
  if (!awake) {
    awake = true;
    resolved.then(drainer);
  }
}

/** Runs a task that never throws from the queue, as one step. */
export function scheduleTask(task: () => void): void {
  schedule({
    queued: false,
    nextToRun: undefined,
    turn() {
      task();
      step();
    },
  });
}

/** Counts one step against the budget. False once it is spent. */
export function step(): boolean {
  if (--stepsToReading === 0) readTime();
  return !spent;
}

function readTime(): void {
  const now = hostNow();
  // Reading the time costs as much as a fast step, so it is read rarely while steps are fast.
  stride = now - lastReading > BUDGET / 8 ? 1 : Math.min(stride * 2, LONGEST_STRIDE);
  stepsToReading = stride;
  lastReading = now;
  if (budgetStart === undefined) {
    budgetStart = now;
    afterEventLoopTurn(renewBudget);
  } else if (now - budgetStart > BUDGET) {
    spent = true;
  }
}

function renewBudget(): void {
  budgetStart = undefined;
  spent = false;
  if (!parked) return;
  parked = false;
  drainer();
}

/** Takes the next process off the queue. It stays `queued` until `runTurn`. */
export function dequeue(): Runnable | undefined {
  const runnable = first;
  if (runnable === undefined) return undefined;
  first = runnable.nextToRun;
  if (first === undefined) last = undefined;
  runnable.nextToRun = undefined;
  return runnable;
}

export function runTurn(runnable: Runnable, steps: number): void {
  runnable.queued = false;
  runnable.turn(steps);
}

function drain(): void {
  if (drainer !== drain) {
    drainer();
    return;
  }
  while (first !== undefined) {
    if (spent) {
      parked = true;
      return;
    }
    runTurn(dequeue() as Runnable, TURN_STEPS);
  }
  awake = false;
}

/** Whether any process is waiting for a turn, or having one. */
export function isBusy(): boolean {
  return awake;
}

/** Lets the testing kit choose who runs next. Its drainer calls `rest` when it finds nothing to run. */
export function replaceDrainer(replacement: (() => void) | undefined): void {
  drainer = replacement ?? drain;
}

export function rest(): void {
  awake = first !== undefined;
  if (awake) resolved.then(drainer);
}
