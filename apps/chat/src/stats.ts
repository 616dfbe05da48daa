import { setTimeout as sleep } from "node:timers/promises";
import { actor, type Child } from "@rollcall/actor";
import type { Gproc } from "@rollcall/gproc";
import type { GlobalGproc } from "@rollcall/gproc/cluster";
import { isAlive, type Pid, RollcallError } from "@rollcall/process";

const figures = ["connections", "rooms", "messages"] as const;
type Figure = (typeof figures)[number];

/** The figures of /stats. Each is an aggregate: the live sum of the counters of its name. Nobody waits for counting. */
export interface Stats extends Child {
  /** Counts the process until it exits. */
  countLive(figure: "connections" | "rooms", pid: Pid): void;
  /** The count may miss messages while the engine is away. */
  countMessage(): void;
  read(): Record<Figure, number>;
}

/** Whether the change is in place, be it by an earlier try or by another node. */
async function succeeds(change: () => unknown): Promise<boolean> {
  try {
    await change();
    return true;
  } catch (error) {
    return error instanceof RollcallError && ["ALREADY_REGISTERED", "NAME_TAKEN"].includes(error.code);
  }
}

async function insist(pid: Pid, change: () => unknown): Promise<void> {
  while (isAlive(pid) && !(await succeeds(change))) await sleep(500, undefined, { ref: false });
}

export function createStats(gproc: Gproc<unknown, unknown> | GlobalGproc<unknown, unknown>): Stats {
  const { counters, aggregates } = gproc;
  const sum = (figure: Figure): number => aggregates.value(figure) ?? 0;
  const setUp = actor<void, never>({
    label: "stats",
    initTimeout: Infinity,
    async init({ self }) {
      await insist(self.pid, () => counters.register("messages", "shared"));
      await insist(self.pid, () => aggregates.registerMany(figures, "shared"));
    },
    handle() {},
  });
  return {
    start: (parent) => setUp.start(parent),
    countLive: (figure, pid) => insist(pid, () => counters.register(figure, pid, 1)),
    countMessage: () => succeeds(() => counters.update("messages", "shared", 1)),
    read: () => ({ connections: sum("connections"), rooms: sum("rooms"), messages: sum("messages") }),
  };
}
