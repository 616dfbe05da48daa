import { actor, stop } from "@rollcall/actor";
import { createGroupRegistry, type GroupRegistry } from "@rollcall/group-registry";
import { kill, type Subject } from "@rollcall/process";
import { Countdown, type Figures, type Trials, verify } from "../measure.js";
import { timePublishes } from "../work.js";

const EXIT_BATCHES = 200;

interface Group {
  readonly groups: GroupRegistry<string>;
  readonly members: Subject<string>[];
  readonly handled: Countdown;
  addMember(): Promise<Subject<string>>;
}

async function withGroup(size: number, trial: (group: Group) => Promise<Figures>): Promise<Figures> {
  const groups = createGroupRegistry<string>();
  const running = await groups.start();
  const handled = new Countdown();
  const listener = actor({
    init: () => 0,
    handle(count: number, _message: string): number {
      handled.tick();
      return count + 1;
    },
  });
  const addMember = async (): Promise<Subject<string>> => {
    const member = await listener.start();
    groups.join("news", member);
    return member;
  };
  const members: Subject<string>[] = [];
  while (members.length < size) members.push(await addMember());
  const figures = await trial({ groups, members, handled, addMember });
  for (const { owner } of members) kill(owner);
  await stop(running);
  return figures;
}

export const trials: Trials = {
  publish: (size) =>
    withGroup(size, ({ groups, handled }) =>
      timePublishes(size, handled, () => groups.publish("news", "news")),
    ),

  // Members from all over the group exit in batches, and are replaced between batches to keep its size.
  "grow-group": (size) =>
    withGroup(size, async ({ groups, members, addMember }) => {
      const batch = Math.min(100, Math.ceil(size / 10));
      const gap = Math.floor(size / batch);
      let elapsed = 0;
      for (let round = 0; round < EXIT_BATCHES; round++) {
        const places = Array.from({ length: batch }, (_, index) => index * gap + (round % gap));
        const leaving = places.map((place) => (members[place] as Subject<string>).owner);
        const started = performance.now();
        for (const pid of leaving) kill(pid);
        elapsed += performance.now() - started;
        for (const place of places) members[place] = await addMember();
      }
      verify("the number of members", groups.members("news").length, size);
      return { time: (elapsed * 1e6) / (EXIT_BATCHES * batch) };
    }),
};
