import { checkCount, checkDuration, checkFunction } from "../checks.js";
import { InvalidArgumentError, TimeoutError } from "../errors.js";
import { hostNow } from "../event-loop.js";
import { replaceRandom } from "../random.js";
import { SeedFailedError } from "./errors.js";
import { spawnedFromNowOn } from "./leaks.js";
import { scheduleBySeed, seededRandom } from "./seeded-scheduler.js";
import { eventLoopTurn, isStill, settled } from "./settled.js";
import { ManualClock, type VirtualClock } from "./virtual-clock.js";

/** What one run of an explored test is given. */
export interface Run {
  /** Decides this run's interleaving. */
  readonly seed: number;
  /** The run's clock. It moves on by itself whenever nothing else can happen. */
  readonly clock: VirtualClock;
  /** A number from 0 up to 1 that follows from the seed. Use it in place of `Math.random`. */
  readonly random: () => number;
}

/** Which interleavings to try. */
export interface ExploreOptions {
  /** Tries the seeds from 1 to this. 100 by default. */
  runs?: number;
  /** Replays this seed alone. The environment variable ROLLCALL_SEED does the same. */
  seed?: number;
  /** Real milliseconds after which a run counts as stuck. 5 s by default. */
  timeout?: number;
}

let exploring = false;

function seedFromEnvironment(): number | undefined {
  const text = (globalThis as { process?: { env?: Record<string, string | undefined> } }).process?.env
    ?.ROLLCALL_SEED;
  if (text === undefined || text === "") return undefined;
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("ROLLCALL_SEED", "a whole number", text);
  return Number(text);
}

/**
 * Runs a test once for each seed, under a different legal interleaving and on a virtual clock, and rejects with
 * "SEED_FAILED" at the first that fails. Processes that a run leaves are killed. It does not control real I/O.
 */
export async function explore(test: (run: Run) => unknown, options: ExploreOptions = {}): Promise<void> {
  checkFunction("the test", test);
  const only = options.seed ?? seedFromEnvironment();
  const first = checkCount("seed", only ?? 1, 0);
  const last = only ?? checkCount("runs", options.runs ?? 100, 1);
  const timeout = checkDuration("timeout", options.timeout ?? 5000);
  if (exploring) throw new InvalidArgumentError("explore", "run by one test at a time", "two at once");
  exploring = true;
  try {
    await settled();
    for (let seed = first; seed <= last; seed++) await runOnce(test, seed, timeout);
  } finally {
    exploring = false;
  }
}

async function runOnce(test: (run: Run) => unknown, seed: number, timeout: number): Promise<void> {
  const spawned = spawnedFromNowOn();
  const clock = new ManualClock();
  const release = scheduleBySeed(seededRandom(seed));
  const random = seededRandom(~seed);
  replaceRandom(random);
  try {
    let over = false;
    const outcome = (async () => test({ seed, clock, random }))();
    const end = (): void => {
      over = true;
    };
    outcome.then(end, end);
    for (const giveUp = hostNow() + timeout; !over; ) {
      if (hostNow() > giveUp) throw new TimeoutError("the test to end", timeout);
      await eventLoopTurn();
      if (!over && isStill()) clock.fireNext(Infinity);
    }
    await outcome;
  } catch (error) {
    throw new SeedFailedError(seed, error);
  } finally {
    for (const process of spawned()) process.kill();
    release();
    await settled();
    replaceRandom(undefined);
    clock.restore();
  }
}
