import { actor, type Startable } from "@rollcall/actor";
import type { ReplyTo, Subject } from "@rollcall/process";

export type CounterMessage =
  { type: "add"; amount: number } | { type: "increment"; replyTo: ReplyTo<number> };

/** The actor of most workloads. Each use makes its own recipe, as a registry's worker does. */
export function counter(): Startable<Subject<CounterMessage>> {
  return actor({
    init: () => 0,
    handle(count: number, message: CounterMessage): number {
      if (message.type === "add") return count + message.amount;
      message.replyTo.send(count + 1);
      return count + 1;
    },
  });
}
