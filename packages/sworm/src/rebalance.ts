import type { Timer } from "@rollcall/process";
import { startTimer } from "@rollcall/process/runtime";
import type { Places } from "./places.js";
import type { Tenure } from "./tenure.js";

const STEPS_A_SECOND = 50;
const LARGEST_STEP = 500;

/** Moves the workers whose place is no longer this node, at most `rate` a second. */
export class Rebalancer {
  private readonly suspects = new Set<Tenure>();
  private timer: Timer | undefined = undefined;

  constructor(
    private readonly node: string,
    private readonly places: Places,
    private readonly rate: number,
  ) {}

  /** Its place is judged when its turn comes, as the hosts may have changed again by then. */
  suspect(tenure: Tenure): void {
    if (this.rate === 0) return;
    this.suspects.add(tenure);
    this.timer ??= startTimer(0, () => this.step(), false);
  }

  forget(tenure: Tenure): void {
    this.suspects.delete(tenure);
  }

  close(): void {
    this.suspects.clear();
    this.timer?.cancel();
  }

  private step(): void {
    const most = Math.min(Math.ceil(this.rate / STEPS_A_SECOND), LARGEST_STEP);
    let moved = 0;
    for (const tenure of this.suspects) {
      if (moved === most) break;
      this.suspects.delete(tenure);
      if (!this.isMisplaced(tenure)) continue;
      void tenure.end("move");
      moved++;
    }
    this.timer = moved === 0 ? undefined : startTimer((1000 * moved) / this.rate, () => this.step(), false);
  }

  private isMisplaced({ key, spec, asked, instance }: Tenure): boolean {
    if (spec === undefined || asked !== undefined || !instance?.serving) return false;
    // A node that does not see itself among the hosts has no view to judge by.
    if (!this.places.nodesFor(spec.worker).includes(this.node)) return false;
    return this.places.of(key, spec.worker)?.name !== this.node;
  }
}
