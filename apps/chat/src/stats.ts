import type { Gproc } from "@rollcall/gproc";
import type { Pid } from "@rollcall/process";

const figures = ["connections", "rooms", "messages"] as const;
type Figure = (typeof figures)[number];

/** The figures of /stats. Each is an aggregate: the live sum of the counters of its name. */
export interface Stats {
  /** Counts the process until it exits. */
  countLive(figure: "connections" | "rooms", pid: Pid): void;
  countMessage(): void;
  read(): Record<Figure, number>;
}

export function createStats({ counters, aggregates }: Gproc<unknown, unknown>): Stats {
  counters.register("messages", "shared");
  aggregates.registerMany(figures, "shared");
  const sum = (figure: Figure): number => aggregates.value(figure) ?? 0;
  return {
    countLive: (figure, pid) => counters.register(figure, pid, 1),
    countMessage: () => void counters.update("messages", "shared", 1),
    read: () => ({ connections: sum("connections"), rooms: sum("rooms"), messages: sum("messages") }),
  };
}
