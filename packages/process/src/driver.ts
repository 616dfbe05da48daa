import type { Envelope } from "./envelope.js";
import { crash } from "./exit.js";
import { discard, isWaiting, take } from "./mailbox.js";
import type { Process } from "./process.js";
import { schedule, step } from "./run-queue.js";
import type { Selection } from "./selector.js";
import type { Exit, ExitReason, Selector, Subject } from "./types.js";

/** Handles a process's messages straight from the run queue, so that it needs no async function of its own. */
export interface Driver {
  /**
   * What the run queue does next: hand over messages ("ready"), call `work` ("working"), run only control
   * errands ("suspended"), or nothing ("busy"). Call `wake` after changing it from outside a turn.
   */
  readonly mode: "ready" | "working" | "suspended" | "busy";
  /** Its messages go to `handle` as they are. */
  readonly inbox: Subject<never>;
  /** Turns other messages into ones for `handle`. What it does not take is a dead letter. */
  readonly selector: Selector<unknown> | undefined;
  /** Handles one message. */
  handle(message: unknown): void;
  /** Does one piece of the work that comes before the next message. */
  work(): void;
  /** Ends the process in order: it was asked to stop, or trapped its parent's exit. */
  stop(reason: ExitReason): void;
  /** Takes what `handle`, `work`, an errand or a mapping threw. */
  fail(error: unknown): void;
  /** Runs inside the exit, before links and monitors are told. It must not throw. */
  exited(reason: ExitReason): void;
}

function nextEnvelope(process: Process, driver: Driver): Envelope | undefined {
  if (driver.mode === "ready") return process.oldest;
  return driver.mode === "suspended" ? process.queues?.control?.first : undefined;
}

/** Gives a driven process one bounded turn. */
export function drive(process: Process, driver: Driver, steps: number): void {
  for (let left = steps; process.reason === undefined; left--) {
    const envelope = nextEnvelope(process, driver);
    if (envelope === undefined && driver.mode !== "working") return;
    if (left <= 0) {
      schedule(process);
      return;
    }
    if (process.gates !== undefined) {
      if (!process.passGates()) return;
      if (envelope !== undefined && !isWaiting(envelope)) continue;
    }
    try {
      if (envelope === undefined) {
        driver.work();
      } else {
        const message = take(process, envelope);
        if (envelope.queue === driver.inbox) driver.handle(message);
        else dispatch(process, driver, envelope, message);
      }
    } catch (error) {
      fail(process, driver, error);
    }
    if (!step()) left = 0;
  }
}

function dispatch(process: Process, driver: Driver, envelope: Envelope, message: unknown): void {
  const { queue } = envelope;
  if (queue.holdsFunctions) {
    (message as () => void)();
  } else if (queue.kind === "exits" && (message as Exit).pid === process.parent) {
    driver.stop((message as Exit).reason);
  } else {
    const map = (driver.selector as Selection | undefined)?.mappingFor(envelope);
    if (map === undefined) discard(queue, message, "unhandled");
    else driver.handle(map(message as never));
  }
}

function fail(process: Process, driver: Driver, error: unknown): void {
  try {
    driver.fail(error);
  } catch (failure) {
    crash(process, failure);
  }
}
