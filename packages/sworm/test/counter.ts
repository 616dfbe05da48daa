import { actor, type Context } from "@rollcall/actor";
import type { Key } from "@rollcall/keys";
import type { ExitReason, ReplyTo } from "@rollcall/process";
import type { WorkerContext } from "@rollcall/sworm";

export interface State {
  count: number;
  log: unknown[];
}

export interface Status extends State {
  node: string;
  token: number;
  restoredFrom: string | undefined;
}

export type Message =
  | { type: "status"; replyTo: ReplyTo<Status> }
  /** Saved before it is answered. */
  | { type: "increment"; replyTo: ReplyTo<number> }
  /** Kept in memory, so only a handoff carries it on. */
  | { type: "note"; item: unknown }
  | { type: "hold"; until: Promise<unknown> }
  | { type: "crash" }
  | { type: "quit"; reason?: ExitReason };

export function counter(
  _key: Key,
  worker: WorkerContext<State>,
  init?: (context: Context<Message>) => unknown,
) {
  return actor<State, Message>({
    async init(context) {
      await init?.(context);
      return worker.restored ?? { count: 0, log: [] };
    },
    async handle(state, message, context) {
      if (message.type === "status") {
        const { node, token, restoredFrom } = worker;
        message.replyTo.send({ count: state.count, log: [...state.log], node, token, restoredFrom });
      } else if (message.type === "increment") {
        await worker.checkpoint({ count: ++state.count, log: [] });
        message.replyTo.send(state.count);
      } else if (message.type === "note") state.log.push(message.item);
      else if (message.type === "hold") await message.until;
      else if (message.type === "quit") context.stop(message.reason);
      else throw new Error("asked to crash");
      return state;
    },
    terminate: (state) => worker.handOff(state),
  });
}
