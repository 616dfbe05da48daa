import { type ExitReason, isAlive, onExit, type Pid } from "@rollcall/process";
import { disconnect, exit, isWatched } from "@rollcall/process/runtime";
import { EXITED, UNWATCH, WATCH } from "../wire/frame.js";
import type { Peer } from "./peer.js";

/** Which exits this node and one other have asked each other to be told of. */
export class Watches {
  /** Keeps the stand-ins that something depends on. True once the other node has been asked in this round. */
  private readonly theirs = new Map<Pid, boolean>();
  private readonly ours = new Map<number, () => void>();

  constructor(private readonly peer: Peer) {}

  get size(): number {
    return this.theirs.size + this.ours.size;
  }

  watch(standIn: Pid): void {
    if (!isAlive(standIn) || this.theirs.get(standIn) === true) return;
    this.theirs.set(standIn, true);
    this.peer.signal(WATCH, standIn.id);
  }

  exited(standIn: Pid, reason: ExitReason): void {
    this.theirs.delete(standIn);
    exit(standIn, reason);
  }

  /** Tells the other node when this local process exits. */
  report(pid: Pid): void {
    if (this.ours.has(pid.id) || !isAlive(pid)) return;
    const cancel = onExit(pid, (reason) => {
      this.ours.delete(pid.id);
      this.peer.signal(EXITED, pid.id, undefined, reason);
    });
    this.ours.set(pid.id, cancel);
  }

  stopReporting(process: number): void {
    this.ours.get(process)?.();
    this.ours.delete(process);
  }

  /** Lets go of stand-ins that nothing depends on, and asks again for those whose hooks outlived a round. */
  tick(): void {
    for (const [standIn, asked] of this.theirs) {
      if (isWatched(standIn)) {
        this.watch(standIn);
      } else {
        this.theirs.delete(standIn);
        if (asked) this.peer.signal(UNWATCH, standIn.id);
      }
    }
  }

  broken(): void {
    for (const cancel of this.ours.values()) cancel();
    this.ours.clear();
    const standIns = [...this.theirs.keys()];
    for (const standIn of standIns) this.theirs.set(standIn, false);
    for (const standIn of standIns) disconnect(standIn);
  }
}
