import { afterEventLoopTurn } from "../event-loop.js";
import { isBusy } from "../run-queue.js";

let waiters = 0;

export function eventLoopTurn(): Promise<void> {
  return new Promise((resolve) => afterEventLoopTurn(resolve));
}

/** Resolves when no process can run: each waits for a message, a timer or real I/O. */
export async function settled(): Promise<void> {
  waiters++;
  // A turn of the event loop comes only after every pending promise reaction has run.
  do await eventLoopTurn();
  while (isBusy());
  waiters--;
}

/** Whether only time or real I/O can make anything happen. Ask straight after `eventLoopTurn`. */
export function isStill(): boolean {
  return waiters === 0 && !isBusy();
}
