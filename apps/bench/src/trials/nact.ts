// nact has no registry or group, so these use a Map and an array, as its users do.
import { type ActorSystemRef, dispatch, query, type Ref, spawn, start, stop } from "nact";
import { Countdown, type Figures, type Trials, timeEach, verify, weigh } from "./measure.js";
import { stringKey, supervisorsFor, timeCalls, timePublishes, timeRally } from "./work.js";

type Message = { type: "add"; amount: number } | { type: "increment"; sender: Ref<number> };

let lastName = 0;

/** nact's own names for unnamed actors are random, and collide among this many. */
function nextName(): string {
  return `actor-${++lastName}`;
}

function count(state: number, message: Message): number {
  if (message.type === "add") return state + message.amount;
  dispatch(message.sender, state + 1);
  return state + 1;
}

function startCounter(system: ActorSystemRef, name = nextName()): Ref<Message> {
  return spawn(system, count, name, { initialState: 0 });
}

function increment(to: Ref<Message>): Promise<unknown> {
  return query(to, (sender: Ref<number>): Message => ({ type: "increment", sender }), 5000);
}

function inSystem(trial: (system: ActorSystemRef, size: number) => Promise<Figures>): Trials[string] {
  return async (size) => {
    const system = start();
    const figures = await trial(system, size);
    stop(system);
    return figures;
  };
}

export const trials: Trials = {
  "idle-actor": inSystem(async (system, size) => {
    const [bytes, actors] = await weigh(size, () => startCounter(system));
    verify("the first actor's count", await increment(actors[0] as Ref<Message>), 1);
    return { bytes };
  }),

  call: inSystem((system, size) => {
    const target = startCounter(system);
    return timeCalls(size, () => increment(target));
  }),

  send: inSystem(async (system, size) => {
    const target = startCounter(system);
    const time = await timeEach(size, async () => {
      for (let index = 0; index < size; index++) dispatch(target, { type: "add", amount: 1 });
      verify("the count", await increment(target), size + 1);
    });
    return { time };
  }),

  "actor-ping-pong": inSystem((system, size) => {
    const strokes = new Countdown();
    const players = [1, 0].map((other): Ref<number> => {
      const strike = (state: unknown, left: number): unknown => {
        strokes.tick();
        if (left > 1) dispatch(players[other] as Ref<number>, left - 1);
        return state;
      };
      return spawn(system, strike, nextName());
    });
    return timeRally(size, strokes, (left) => dispatch(players[0] as Ref<number>, left));
  }),

  "start-stop": inSystem(async (system, size) => {
    const stopped = new Countdown();
    const properties = { initialState: 0, afterStop: (): void => stopped.tick() };
    const time = await timeEach(size, async () => {
      for (let index = 0; index < size; index++) {
        await stopped.after(1, () => stop(spawn(system, count, nextName(), properties)));
      }
    });
    return { time };
  }),

  // nact's restart resets the state of the same actor.
  restart: inSystem(async (system, size) => {
    const started = new Countdown();
    const failure = new Error("crash");
    const crash = (): never => {
      throw failure;
    };
    const children = Array.from({ length: supervisorsFor(size) }, () =>
      spawn(system, crash, nextName(), {
        initialStateFunc: () => started.tick() as never,
        onCrash: (_message, _error, context) => context.reset,
      }),
    );
    const time = await timeEach(size, async () => {
      for (let index = 0; index < size; index++) {
        await started.after(1, () => dispatch(children[index % children.length] as Ref<string>, "crash"));
      }
    });
    return { time };
  }),

  keyed: inSystem(async (system, size) => {
    const actors = new Map<string, Ref<Message>>();
    const time = await timeEach(size, () => {
      for (let index = 0; index < size; index++) {
        const key = stringKey(index);
        if (!actors.has(key)) actors.set(key, startCounter(system, `user-${index}`));
      }
    });
    verify("the last actor's count", await increment(actors.get(stringKey(size - 1)) as Ref<Message>), 1);
    return { start: time };
  }),

  publish: inSystem((system, size) => {
    const handled = new Countdown();
    const listen = (state: number, _message: string): number => {
      handled.tick();
      return state + 1;
    };
    const members = Array.from({ length: size }, () =>
      spawn(system, listen, nextName(), { initialState: 0 }),
    );
    return timePublishes(size, handled, () => {
      for (const member of members) dispatch(member, "news");
    });
  }),
};
