import { isAlive, kill, run, type Self, type Subject, selector, spawn } from "@rollcall/process";
import { Countdown, type Trials, timeEach, verify, weigh } from "../measure.js";

const SPAWN_BATCH = 100;

function fill(inbox: Subject<number>, size: number): void {
  for (let index = 0; index < size; index++) inbox.send(1);
}

export const trials: Trials = {
  async "idle-process"(size) {
    const begun = new Countdown();
    const idle = async (self: Self): Promise<void> => {
      begun.tick();
      await self.receive(self.inbox());
    };
    // A process is weighed only once its body has run as far as its receive.
    const [bytes, pids] = await weigh(size, async () => {
      const pid = spawn(idle);
      await begun.after(1, () => {});
      return pid;
    });
    verify("the number of processes", pids.filter(isAlive).length, size);
    for (const pid of pids) kill(pid);
    return { bytes };
  },

  "ping-pong": (size) =>
    run(async (self) => {
      const replies = self.inbox<number>();
      const greetings = self.inbox<Subject<number>>();
      self.spawn(async (partner) => {
        const pings = partner.inbox<number>();
        greetings.send(pings);
        for (let index = 0; index < size; index++) replies.send((await partner.receive(pings)) + 1);
      });
      const pings = await self.receive(greetings);
      let count = 0;
      const time = await timeEach(size, async () => {
        for (let index = 0; index < size; index++) {
          pings.send(count);
          count = await self.receive(replies);
        }
      });
      verify("the count", count, size);
      return { time };
    }),

  "spawn-exit": (size) =>
    run(async (self) => {
      const downs = selector().selectMonitors(({ reason }) => reason.kind);
      let exits = 0;
      const total = Math.ceil(size / SPAWN_BATCH) * SPAWN_BATCH;
      const time = await timeEach(total, async () => {
        for (let spawned = 0; spawned < total; spawned += SPAWN_BATCH) {
          for (let index = 0; index < SPAWN_BATCH; index++) self.monitor(spawn(() => {}));
          for (let index = 0; index < SPAWN_BATCH; index++)
            if ((await self.receive(downs)) === "normal") exits++;
        }
      });
      verify("the number of normal exits", exits, total);
      return { time };
    }),

  "grow-mailbox": (size) =>
    run(async (self) => {
      const [backlog, urgent] = [self.inbox<number>(), self.inbox<number>()];
      const onlyUrgent = selector().select(urgent);
      fill(backlog, size);
      fill(urgent, size);
      let total = 0;
      const selective = await timeEach(size, async () => {
        while (urgent.size > 0) total += await self.receive(onlyUrgent);
      });
      const drain = await timeEach(size, async () => {
        while (backlog.size > 0) total += await self.receive(backlog);
      });
      verify("the number received", total, 2 * size);
      return { drain, selective };
    }),
};
