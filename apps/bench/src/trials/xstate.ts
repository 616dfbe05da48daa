// xstate has no registry, group or call, so these use a Map, an array and a promise with a timer, as its users do.
import { type Actor, createActor, fromTransition, type TransitionActorLogic } from "xstate";
import { Countdown, type Trials, timeEach, verify, weigh } from "./measure.js";
import { stringKey, timeCalls, timePublishes, timeRally } from "./work.js";

type Event = { type: "add"; amount: number } | { type: "increment"; reply: (count: number) => void };
type Counter = Actor<TransitionActorLogic<number, Event, unknown>>;

const counter = fromTransition((count: number, event: Event): number => {
  if (event.type === "add") return count + event.amount;
  // xstate hands over its own stop event too.
  if (event.type !== "increment") return count;
  event.reply(count + 1);
  return count + 1;
}, 0);

function increment(to: Counter): Promise<number> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(reject, 5000);
    const reply = (count: number): void => {
      clearTimeout(timer);
      resolve(count);
    };
    to.send({ type: "increment", reply });
  });
}

function countActive(actors: Iterable<Counter>): number {
  return [...actors].filter((one) => one.getSnapshot().status === "active").length;
}

export const trials: Trials = {
  async "idle-actor"(size) {
    const [bytes, actors] = await weigh(size, () => createActor(counter).start());
    verify("the number of actors", countActive(actors), size);
    return { bytes };
  },

  call(size) {
    const target = createActor(counter).start();
    return timeCalls(size, () => increment(target));
  },

  async send(size) {
    const target = createActor(counter).start();
    const time = await timeEach(size, async () => {
      for (let index = 0; index < size; index++) target.send({ type: "add", amount: 1 });
      verify("the count", await increment(target), size + 1);
    });
    return { time };
  },

  "actor-ping-pong"(size) {
    const strokes = new Countdown();
    const players = [1, 0].map((other): { send(event: { type: "ball"; left: number }): void } => {
      const logic = fromTransition((state: null, { left }: { type: "ball"; left: number }) => {
        strokes.tick();
        if (left > 1) players[other]?.send({ type: "ball", left: left - 1 });
        return state;
      }, null);
      return createActor(logic).start();
    });
    return timeRally(size, strokes, (left) => players[0]?.send({ type: "ball", left }));
  },

  async "start-stop"(size) {
    let stopped = 0;
    const time = await timeEach(size, () => {
      for (let index = 0; index < size; index++) {
        const one = createActor(counter).start();
        one.subscribe({ complete: () => stopped++ });
        one.stop();
      }
    });
    verify("the number stopped", stopped, size);
    return { time };
  },

  async keyed(size) {
    const actors = new Map<string, Counter>();
    const time = await timeEach(size, () => {
      for (let index = 0; index < size; index++) {
        const key = stringKey(index);
        if (!actors.has(key)) actors.set(key, createActor(counter, { id: key }).start());
      }
    });
    verify("the number of actors", countActive(actors.values()), size);
    return { start: time };
  },

  publish(size) {
    const handled = new Countdown();
    const listener = fromTransition((count: number): number => {
      handled.tick();
      return count + 1;
    }, 0);
    const members = Array.from({ length: size }, () => createActor(listener).start());
    return timePublishes(size, handled, () => {
      const event = { type: "news" };
      for (const member of members) member.send(event);
    });
  },
};
