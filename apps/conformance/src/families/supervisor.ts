import {
  actor,
  type ChildSpec,
  type Context,
  type Restart,
  type Strategy,
  type Supervisor,
  stop,
  supervisor,
} from "@rollcall/actor";
import { type ExitReason, isAlive, kill, type Subject } from "@rollcall/process";
import { settled } from "@rollcall/process/testing";
import {
  BadRecording,
  entryOf,
  type Family,
  type Player,
  type Scenario,
  type Step,
  toReason,
} from "../recording.js";

const strategies: Record<string, Strategy> = {
  one_for_one: "oneForOne",
  one_for_all: "oneForAll",
  rest_for_one: "restForOne",
};

async function begin(scenario: Scenario): Promise<Player> {
  const events: [string, string][] = [];
  const latest: Record<string, Subject<ExitReason>> = {};
  const children = (scenario.children as { id: string; restart: Restart }[]).map(
    ({ id, restart }): ChildSpec => ({
      id,
      restart,
      child: actor({
        init(context: Context<ExitReason>) {
          events.push(["start", id]);
          latest[id] = context.inbox;
          return { stoppedItself: false };
        },
        handle(_, reason, context) {
          context.stop(reason);
          return { stoppedItself: true };
        },
        terminate({ stoppedItself }) {
          if (!stoppedItself) events.push(["stop", id]);
        },
      }),
    }),
  );
  const tree = supervisor({
    strategy: entryOf(strategies, "strategy", scenario.strategy),
    intensity: { restarts: scenario.intensity as number, period: Infinity },
    children,
  });
  let running: Supervisor | undefined;
  const ops: Record<string, (step: Step) => unknown> = {
    async start() {
      running = await tree.start();
    },
    exit({ child, reason }) {
      const subject = entryOf(latest, "child", child);
      if (reason === "kill") kill(subject.owner);
      else subject.send(toReason(reason));
    },
    stop() {
      if (running === undefined) throw new BadRecording("stop comes before start");
      return stop(running);
    },
  };
  return {
    async play(step) {
      await entryOf(ops, "op", step.op)(step);
      await settled();
      return {
        events: events.splice(0),
        running: children
          .map(({ id }) => id)
          .filter((id) => latest[id] !== undefined && isAlive(latest[id].owner)),
        supervisorAlive: running !== undefined && isAlive(running.owner),
      };
    },
    close: async () => running && stop(running),
  };
}

export const supervision: Family = { arguments: ["child", "reason"], begin };
