import { now } from "@rollcall/process";
import { startTimer } from "@rollcall/process/runtime";

/** What a backend has under way, for telling when it has settled. */
export interface Traffic {
  started: number;
  finished: number;
}

/** Runs tasks later and in order: one direction of an imagined socket. */
export class Line {
  private readonly tasks: { due: number; run: () => void }[] = [];
  private scheduled = false;

  constructor(
    private readonly traffic: Traffic,
    private readonly delay: () => number,
    private readonly stalled: () => boolean,
  ) {}

  push(run: () => void): void {
    const delay = this.delay();
    this.tasks.push({ due: delay === 0 ? 0 : now() + delay, run });
    this.resume();
  }

  resume(): void {
    const next = this.tasks[0];
    if (next === undefined || this.scheduled || this.stalled()) return;
    this.scheduled = true;
    this.traffic.started++;
    const wait = next.due === 0 ? 0 : next.due - now();
    if (wait > 0) startTimer(wait, this.drain, true);
    else queueMicrotask(this.drain);
  }

  private readonly drain = (): void => {
    const time = now();
    const waiting = this.tasks.findIndex(({ due }) => due > time);
    const ready = this.stalled() ? [] : this.tasks.splice(0, waiting < 0 ? this.tasks.length : waiting);
    for (const { run } of ready) run();
    this.scheduled = false;
    this.traffic.finished++;
    this.resume();
  };
}
