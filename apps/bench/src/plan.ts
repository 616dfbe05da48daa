import type { Workload } from "./catalog/workload.js";
import type { Entrant } from "./entrants.js";

/** One run of a workload, in a process of its own. */
export interface PlannedTrial {
  readonly entrant: Entrant;
  readonly size: number;
  /** Milliseconds of untimed rounds that come first. */
  readonly warmUp: number;
  readonly quick: boolean;
}

const REPEATS = 5;
const QUICK_SHARE = 1 / 100;
const LEAST_SIZE = 20;
const WARM_UP = 500;

/** Every entrant has one trial before any has its next, so that a busy moment of the machine hits them alike. */
export function planTrials(
  workload: Workload,
  entrants: readonly Entrant[],
  { quick, repeats }: { quick: boolean; repeats: number | undefined },
): PlannedTrial[] {
  const round = workload.sizes.flatMap((fullSize) => {
    const size = quick ? Math.max(Math.round(fullSize * QUICK_SHARE), LEAST_SIZE) : fullSize;
    const warmUp = quick || workload.servers ? 0 : WARM_UP;
    return entrants
      .filter(({ contender }) => contender === "rollcall" || workload.peers.includes(contender))
      .map((entrant) => ({ entrant, size, warmUp, quick }));
  });
  // Every other round runs backwards, so that nobody always follows the same rival.
  return Array.from({ length: repeats ?? (quick ? 1 : (workload.repeats ?? REPEATS)) }, (_, repeat) =>
    repeat % 2 === 0 ? round : round.toReversed(),
  ).flat();
}
