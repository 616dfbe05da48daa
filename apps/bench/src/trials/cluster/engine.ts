import { setTimeout } from "node:timers/promises";
import { shortened, type Trials, verify } from "../measure.js";
import { stringKey } from "../work.js";
import { CONCURRENCY, holdNames, inParallel, startSworm } from "./connect.js";
import { DEFAULT_LEASE, deployed } from "./deployment.js";
import { meter } from "./meter.js";
import { remoteCounter } from "./remote.js";

/** A whole lease, which holds a whole number of renewals. */
const IDLE_TIME = shortened(DEFAULT_LEASE);
/** Work done one at a time gets this share of the size. */
const SEQUENTIAL_SHARE = 1 / 20;

export const trials: Trials = {
  "grow-engine-load": deployed(async (deployment, size) => {
    const connected = await deployment.connect();
    await holdNames(connected, size);
    const { commands } = await meter(deployment.redis, IDLE_TIME / 1000, () => setTimeout(IDLE_TIME));
    verify("the number of names", [...connected.names].length, size);
    return { commands };
  }),

  // Redis's own housekeeping is shared among the nodes, so the figure errs on the high side.
  "engine-node": deployed(async (deployment, size) => {
    for (let index = 1; index < size; index++) await deployment.connect();
    const { node } = await deployment.connect();
    const { cpu, commands } = await meter(deployment.redis, (size * IDLE_TIME) / 1000, () =>
      setTimeout(IDLE_TIME),
    );
    verify("the number of nodes", node.members().length, size);
    return { cpu, commands };
  }),

  "engine-name": deployed(async (deployment, size) => {
    const { redis } = deployment;
    const connected = await deployment.connect();
    const few = Math.ceil(size * SEQUENTIAL_SHARE);
    const alone = await meter(redis, few, () => holdNames(connected, few, 1, size));
    const batched = await meter(redis, size, () => holdNames(connected, size));
    const sworm = await startSworm(connected, true);
    const workers = await meter(redis, size, () =>
      inParallel(size, CONCURRENCY, (index) => sworm.lookupOrStart(stringKey(index))),
    );
    verify("the number of workers", sworm.size, size);
    return {
      alone: alone.cpu,
      batched: batched.cpu,
      sent: batched.bytesOut,
      memory: batched.memory,
      start: workers.cpu,
      worker: workers.memory,
    };
  }),

  // A call is two messages.
  "engine-message": deployed(async (deployment, size) => {
    const calls = await remoteCounter(deployment);
    const few = Math.ceil(size * SEQUENTIAL_SHARE);
    const alone = await meter(deployment.redis, 2 * few, () => calls(few, 1));
    const batched = await meter(deployment.redis, 2 * size, () => calls(size, CONCURRENCY));
    return { alone: alone.cpu, batched: batched.cpu, traffic: batched.bytesIn + batched.bytesOut };
  }),
};
