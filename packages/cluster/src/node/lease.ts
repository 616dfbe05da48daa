import { type ExitReason, isAlive, now, type Pid, type Timer } from "@rollcall/process";
import { addGate, exit, onRelease, startTimer } from "@rollcall/process/runtime";

/** The part of a lease that a node trusts. The rest allows for its clock running slower than the engine's. */
const TRUSTED = 0.95;

/** The lease as this node can vouch for it, and the processes that must not outlive it. */
export class Lease {
  /** The member whose lease is held. */
  member: string | undefined = undefined;
  /** The member that held it last. */
  latest: string | undefined = undefined;
  private deadline = -Infinity;
  private timer: Timer | undefined = undefined;
  private readonly tied = new Map<Pid, { count: number; readonly undo: () => void }>();

  constructor(
    private readonly length: number,
    private readonly expired: () => void,
  ) {}

  get held(): boolean {
    return this.member !== undefined && now() < this.deadline;
  }

  /** `asked` is when the request left: the engine's count began no earlier. */
  extend(member: string, asked: number): void {
    this.member = this.latest = member;
    this.deadline = Math.max(this.deadline, asked + this.length * TRUSTED);
    this.arm();
  }

  /** Timers are late after a pause, so whatever depends on the lease calls this first. */
  readonly check = (): void => {
    if (this.member !== undefined && now() >= this.deadline) this.expired();
  };

  tie(pid: Pid): () => void {
    if (!isAlive(pid)) return () => {};
    let tie = this.tied.get(pid);
    if (tie === undefined) {
      const removeGate = addGate(pid, this.check);
      const cancel = onRelease(pid, () => this.tied.delete(pid));
      tie = {
        count: 0,
        undo: () => {
          removeGate();
          cancel();
          this.tied.delete(pid);
        },
      };
      this.tied.set(pid, tie);
    }
    tie.count++;
    let left: typeof tie | undefined = tie;
    return () => {
      if (left !== undefined && --left.count === 0) left.undo();
      left = undefined;
    };
  }

  exitTied(reason: ExitReason): void {
    for (const pid of [...this.tied.keys()]) exit(pid, reason);
  }

  surrender(): void {
    this.member = undefined;
    this.deadline = -Infinity;
    this.timer?.cancel();
  }

  private arm(): void {
    this.timer?.cancel();
    const fire = (): void => {
      if (this.held) this.arm();
      else this.check();
    };
    this.timer = startTimer(Math.max(0, this.deadline - now()), fire, false);
  }
}
