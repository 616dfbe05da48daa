import { createHash } from "node:crypto";
import { availableParallelism } from "node:os";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout } from "node:timers/promises";
import { actor, type Context, stop, supervisor } from "@rollcall/actor";
import { call, isAlive, kill, type ReplyTo, type Subject, setCrashReporter } from "@rollcall/process";
import { Countdown, type Trials, timeEach, verify, weigh } from "../measure.js";
import { supervisorsFor, timeCalls, timeRally } from "../work.js";
import { counter } from "./counter.js";

const ENDLESS_RALLIES = 1000;
const HASHED_BYTES = 16_384;

/** Two actors that return a number to each other, one less each time. */
async function startPlayers(strokes: Countdown): Promise<Subject<number>[]> {
  const players: Subject<number>[] = [];
  for (const other of [1, 0]) {
    const strike = (state: null, left: number): null => {
      strokes.tick();
      if (left > 1) players[other]?.send(left - 1);
      return state;
    };
    players.push(await actor({ init: () => null, handle: strike }).start());
  }
  return players;
}

export const trials: Trials = {
  async "idle-actor"(size) {
    const recipe = counter();
    const [bytes, actors] = await weigh(size, () => recipe.start());
    verify("the number of actors", actors.filter(({ owner }) => isAlive(owner)).length, size);
    for (const { owner } of actors) kill(owner);
    return { bytes };
  },

  async call(size) {
    await using target = await counter().start();
    return await timeCalls(size, () => call(target, { type: "increment" }));
  },

  async send(size) {
    await using target = await counter().start();
    const time = await timeEach(size, async () => {
      for (let index = 0; index < size; index++) target.send({ type: "add", amount: 1 });
      verify("the count", await call(target, { type: "increment" }), size + 1);
    });
    return { time };
  },

  async "actor-ping-pong"(size) {
    const strokes = new Countdown();
    const players = await startPlayers(strokes);
    const figures = await timeRally(size, strokes, (left) => players[0]?.send(left));
    for (const player of players) await stop(player);
    return figures;
  },

  async "start-stop"(size) {
    const recipe = counter();
    let stopped = 0;
    const time = await timeEach(size, async () => {
      for (let index = 0; index < size; index++) {
        const one = await recipe.start();
        await stop(one);
        if (!isAlive(one.owner)) stopped++;
      }
    });
    verify("the number stopped", stopped, size);
    return { time };
  },

  async restart(size) {
    const started = new Countdown();
    const failure = new Error("crash");
    let crashes = 0;
    setCrashReporter(() => void crashes++);
    const children: Subject<string>[] = [];
    const supervisors = [];
    for (let place = 0; place < supervisorsFor(size); place++) {
      const child = actor({
        init({ inbox }: Context<string>): void {
          children[place] = inbox;
          started.tick();
        },
        handle(): void {
          throw failure;
        },
      });
      supervisors.push(
        await supervisor({ intensity: { restarts: 100, period: 1000 }, children: [child] }).start(),
      );
    }
    const time = await timeEach(size, async () => {
      for (let index = 0; index < size; index++) {
        await started.after(1, () => children[index % children.length]?.send("crash"));
      }
    });
    verify("the number of crashes", crashes, size);
    for (const one of supervisors) await stop(one);
    return { time };
  },

  // Both runtimes hash with OpenSSL, so what differs is how many cores they use.
  async "cpu-bound"(size) {
    const block = Buffer.alloc(HASHED_BYTES, 1);
    const hasher = actor({
      init: () => null,
      handle(state: null, { replyTo }: { replyTo: ReplyTo<number> }): null {
        replyTo.send(createHash("sha256").update(block).digest().length);
        return state;
      },
    });
    const hashers = await Promise.all(
      Array.from({ length: 4 * availableParallelism() }, () => hasher.start()),
    );
    const each = Math.ceil(size / hashers.length);
    let digested = 0;
    const keepBusy = async (one: (typeof hashers)[number]): Promise<void> => {
      for (let index = 0; index < each; index++) {
        const length = await call(one, {});
        digested += length;
      }
    };
    const time = await timeEach(each * hashers.length, () => Promise.all(hashers.map(keepBusy)));
    verify("the length of all digests", digested, 32 * each * hashers.length);
    for (const one of hashers) await stop(one);
    return { time };
  },

  async "event-loop"(milliseconds) {
    const strokes = new Countdown();
    const rallies = await Promise.all(Array.from({ length: ENDLESS_RALLIES }, () => startPlayers(strokes)));
    await using target = await counter().start();
    let calling = true;
    const calls = (async (): Promise<void> => {
      while (calling) await call(target, { type: "increment" });
    })();
    for (const [server] of rallies) server?.send(Infinity);

    const delays = monitorEventLoopDelay({ resolution: 1 });
    delays.enable();
    await setTimeout(milliseconds);
    // However slow the machine, there is something to report and every rally has begun.
    while (delays.count === 0) await setTimeout(1);
    await strokes.after(2 * ENDLESS_RALLIES, () => {});
    delays.disable();

    calling = false;
    await calls;
    for (const { owner } of rallies.flat()) kill(owner);
    return { p99: delays.percentile(99) };
  },
};
