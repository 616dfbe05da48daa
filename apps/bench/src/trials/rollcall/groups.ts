import { actor, stop } from "@rollcall/actor";
import { createGroupRegistry } from "@rollcall/group-registry";
import { kill, type Subject } from "@rollcall/process";
import { Countdown, type Figures, shortened, type Trials, verify } from "../measure.js";
import { timePublishes } from "../work.js";

const EXIT_BATCHES = 200;
const CROWD = 150_000;

/** Listeners in groups of one size. */
class Audience {
  readonly groups = createGroupRegistry<string, number>();
  readonly handled = new Countdown();
  private readonly groupSize: number;
  private readonly members: Subject<string>[] = [];
  /** Runs on from one measurement to the next, which would otherwise meet only the newest members. */
  private batches = 0;
  private readonly listener = actor({
    init: () => 0,
    handle: (count: number, _message: string): number => {
      this.handled.tick();
      return count + 1;
    },
  });

  constructor(groupSize: number) {
    this.groupSize = groupSize;
  }

  async growTo(members: number): Promise<void> {
    while (this.members.length < members) await this.fill(this.members.length);
  }

  private async fill(place: number): Promise<void> {
    const member = await this.listener.start();
    this.groups.join(Math.floor(place / this.groupSize), member);
    this.members[place] = member;
  }

  /** Members from all over exit in batches, and are replaced between batches so that the groups keep their size. */
  async timeExits(): Promise<number> {
    const { members } = this;
    const batch = Math.min(100, Math.ceil(members.length / 10));
    const gap = Math.floor(members.length / batch);
    let elapsed = 0;
    for (let round = 0; round < EXIT_BATCHES; round++) {
      const offset = this.batches++ % gap;
      const places = Array.from({ length: batch }, (_, index) => index * gap + offset);
      const leaving = places.map((place) => (members[place] as Subject<string>).owner);
      const started = performance.now();
      for (const pid of leaving) kill(pid);
      elapsed += performance.now() - started;
      for (const place of places) await this.fill(place);
    }
    verify("the size of a group", this.groups.members(0).length, this.groupSize);
    return (elapsed * 1e6) / (EXIT_BATCHES * batch);
  }

  dismiss(): void {
    for (const { owner } of this.members) kill(owner);
  }
}

async function withGroup(size: number, trial: (audience: Audience) => Promise<Figures>): Promise<Figures> {
  const audience = new Audience(size);
  const running = await audience.groups.start();
  await audience.growTo(size);
  const figures = await trial(audience);
  audience.dismiss();
  await stop(running);
  return figures;
}

export const trials: Trials = {
  publish: (size) =>
    withGroup(size, ({ groups, handled }) => timePublishes(size, handled, () => groups.publish(0, "news"))),

  // A small group on its own fits the processor's cache. Among others, only the size of the group differs.
  "grow-group": (size) =>
    withGroup(size, async (audience) => {
      // Twice untimed, since building the crowd takes up most of the warm-up.
      await audience.timeExits();
      await audience.timeExits();
      const alone = await audience.timeExits();
      await audience.growTo(shortened(CROWD));
      return { alone, crowded: await audience.timeExits() };
    }),
};
