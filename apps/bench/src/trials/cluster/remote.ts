import { call, type Subject } from "@rollcall/process";
import { via } from "@rollcall/via";
import { type Figures, liveBytes, shortened, type Trials, timeEach, verify } from "../measure.js";
import { type CounterMessage, counter } from "../rollcall/counter.js";
import { stringKey } from "../work.js";
import { CONCURRENCY, holdNames, inParallel } from "./connect.js";
import { type Deployment, deployed } from "./deployment.js";
import { meter } from "./meter.js";

/** So long that no renewal falls within a count of commands. */
const LONG_LEASE = 600_000;
const WARM_UP = 3000;

/** Starts a counter on another node. The function makes that many calls to it, and checks its count. */
export async function remoteCounter(
  deployment: Deployment,
): Promise<(size: number, callers: number) => Promise<void>> {
  await deployment.fork({ names: 1 });
  const { names } = await deployment.connect();
  const target = (await names.whereis(stringKey(0))) as Subject<CounterMessage>;
  let expected = 0;
  return async (size, callers) => {
    let highest = 0;
    await inParallel(size, callers, async () => {
      const count = await call(target, { type: "increment" });
      highest = Math.max(highest, count);
    });
    expected += size;
    verify("the count", highest, expected);
  };
}

/** Longer than for one node: V8 optimises only after thousands of round trips, in each process. */
async function warmUp(round: () => Promise<void>): Promise<void> {
  const until = performance.now() + shortened(WARM_UP);
  while (performance.now() < until) await round();
}

async function timeRemoteCalls(deployment: Deployment, size: number, callers: number): Promise<Figures> {
  const calls = await remoteCounter(deployment);
  await warmUp(() => calls(Math.ceil(size / 10), callers));
  return { time: await timeEach(size, () => calls(size, callers)) };
}

export const trials: Trials = {
  "remote-call-many": deployed((deployment, size) => timeRemoteCalls(deployment, size, CONCURRENCY)),

  "remote-call-one": deployed((deployment, size) => timeRemoteCalls(deployment, size, 1)),

  "remote-claim": deployed(async (deployment, size) => {
    await deployment.fork({ names: 0 });
    const connected = await deployment.connect();
    let held = size;
    await warmUp(() => holdNames(connected, 1, 1, held++));
    const owners = await Promise.all(Array.from({ length: size }, () => counter().start()));
    const time = await timeEach(size, async () => {
      for (const [index, owner] of owners.entries())
        await connected.names.registerName(stringKey(index), owner);
    });
    const { names } = await deployment.connect();
    verify("the number of names", [...names].length, held);
    return { time };
  }),

  // Each name is called once, so no route can come from an earlier call.
  routing: deployed(async (deployment, size) => {
    await deployment.fork({ names: size });
    const { names } = await deployment.connect();
    const { commands, publishes } = await meter(deployment.redis, size, () =>
      inParallel(size, 1, async (index) => {
        verify("the count", await call(via(names, stringKey(index)), { type: "increment" }), 1);
      }),
    );
    return { requests: commands - publishes, frames: publishes };
  }, LONG_LEASE),

  join: deployed(async (deployment, size) => {
    await deployment.fork({ names: size });
    const before = await liveBytes();
    const started = performance.now();
    const { names } = await deployment.connect();
    const join = (performance.now() - started) * 1e6;
    const replica = ((await liveBytes()) - before) / size;
    verify("the number of names", [...names].length, size);
    return { join, replica };
  }),
};
