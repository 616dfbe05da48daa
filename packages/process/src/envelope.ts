import type { Queue } from "./inbox.js";

/** The messages that came straight after an envelope's own, for the same inbox. */
interface Run {
  readonly messages: unknown[];
  taken: number;
}

/** One waiting message. It is on two lists, its process's and its inbox's, so either can be read without a scan. */
export class Envelope {
  message: unknown;
  run: Run | undefined = undefined;
  readonly queue: Queue;
  /** Its place in the order of arrival at the process. */
  readonly arrival: number;
  earlier: Envelope | undefined;
  later: Envelope | undefined = undefined;
  previous: Envelope | undefined;
  next: Envelope | undefined = undefined;

  constructor(message: unknown, queue: Queue, arrival: number, earlier: Envelope | undefined) {
    this.message = message;
    this.queue = queue;
    this.arrival = arrival;
    this.earlier = earlier;
    this.previous = queue.last;
  }
}
