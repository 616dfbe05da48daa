import { type Count, type Event, eventsOf } from "./history.js";
import { ENGINE_FAULTS } from "./plan.js";

/** Milliseconds between a fault's being recorded and its taking effect. */
const SLOWEST_FAULT = 250;

/** What happened to one key: which increments its final count is made of, and who owned it when. */
export class Lineage {
  readonly starts: Event<"start">[];
  readonly begins: Event<"begin">[];
  readonly saves: Event<"saved">[];
  private readonly losses: number[];

  constructor(
    readonly key: string,
    history: readonly Event[],
  ) {
    const own = history.filter((event) => "key" in event && event.key === key);
    this.starts = eventsOf(own, "start");
    this.begins = eventsOf(own, "begin");
    this.saves = eventsOf(own, "saved");
    this.losses = eventsOf(history, "fault").flatMap(({ kind, at }) =>
      ENGINE_FAULTS.includes(kind) ? at : [],
    );
  }

  /** The increments that a state is made of, by id: its writer's own, then those of the state that it began from. */
  madeOf(state: Count): Map<string, Event<"begin">> {
    const counted = new Map<string, Event<"begin">>();
    const seen = new Set<number>();
    for (let part: Count | undefined = state; part !== undefined && !seen.has(part.writer); ) {
      const { writer, count }: Count = part;
      seen.add(writer);
      for (const begin of this.begins)
        if (begin.token === writer && begin.count <= count) counted.set(begin.id, begin);
      part = this.starts.find(({ token }) => token === writer)?.from;
    }
    return counted;
  }

  /**
   * The one case in which an increment may be lost: the engine lost its data after it, and its worker was lost
   * too, before it could save anything more and before any successor had started.
   */
  lostWithEngine({ token, at }: Event<"begin">): boolean {
    const successor = this.starts.find((start) => start.token > token)?.at ?? Infinity;
    const outlived = (loss: number): boolean =>
      this.saves.some((save) => save.token === token && save.asked > loss + SLOWEST_FAULT);
    return this.losses.some((loss) => at < loss + SLOWEST_FAULT && loss < successor && !outlived(loss));
  }
}
