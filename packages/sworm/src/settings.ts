import type { Key } from "@rollcall/keys";
import { InvalidArgumentError } from "@rollcall/process";
import { checkChoice, checkCount, checkDuration, checkFunction } from "@rollcall/process/runtime";
import { type Placement, rendezvous } from "./placement.js";
import type { SwormOptions } from "./types.js";
import type { Supervision, WorkerSpec, WorkerTable } from "./worker-types.js";

export const DEFAULT_WORKER = "default";

/** A worker with nothing left to a default. */
export type Definition = Required<WorkerSpec<Key, unknown, unknown, unknown>>;

export interface Settings {
  readonly workers: ReadonlyMap<string, Definition>;
  readonly host: boolean;
  readonly placement: Placement;
  /** Moves a second; 0 for none. */
  readonly rate: number;
}

export type Options = SwormOptions & {
  readonly worker?: WorkerTable[string];
  readonly workers?: WorkerTable;
};

const DEFAULTS: Required<Supervision> = {
  restart: "transient",
  intensity: { restarts: 3, period: 5000 },
  shutdown: 5000,
  idleTimeout: Infinity,
};

function checkSupervision(given: Supervision, defaults: Required<Supervision>): Required<Supervision> {
  const { restart = defaults.restart, intensity = defaults.intensity } = given;
  const { shutdown = defaults.shutdown, idleTimeout = defaults.idleTimeout } = given;
  return {
    restart: checkChoice("restart", restart, ["permanent", "transient", "temporary"]),
    intensity: {
      restarts: checkCount("intensity.restarts", intensity?.restarts, 0),
      period: checkDuration("intensity.period", intensity.period),
    },
    shutdown: checkDuration("shutdown", shutdown),
    idleTimeout: checkDuration("idleTimeout", idleTimeout),
  };
}

function checkWorkers(options: Options): Map<string, Definition> {
  const { worker, workers = {} } = options;
  if (typeof workers !== "object" || workers === null || Array.isArray(workers)) {
    throw new InvalidArgumentError("workers", "an object of workers by name", workers);
  }
  const named = Object.entries(workers);
  if (worker !== undefined) {
    if (Object.hasOwn(workers, DEFAULT_WORKER)) {
      throw new InvalidArgumentError("worker", "left out, since workers has a default", worker);
    }
    named.push([DEFAULT_WORKER, worker]);
  }
  const defaults = checkSupervision(options, DEFAULTS);
  return new Map(
    named.map(([name, given]) => {
      const spec = typeof given === "function" ? { start: given } : given;
      // A Startable has a start too, but starting it would ignore the key.
      if (typeof spec?.start !== "function" || !Object.hasOwn(spec, "start")) {
        const expected = "a function from a key to an actor, or { start } with such a function";
        throw new InvalidArgumentError(`the worker ${JSON.stringify(name)}`, expected, given);
      }
      return [name, { start: spec.start, ...checkSupervision(spec, defaults) } as Definition];
    }),
  );
}

function checkRate(rebalance: SwormOptions["rebalance"]): number {
  if (rebalance === false) return 0;
  if (typeof rebalance?.rate === "number" && rebalance.rate > 0) return rebalance.rate;
  throw new InvalidArgumentError("rebalance", "false, or { rate } with a rate above 0", rebalance);
}

export function checkOptions(options: Options): Settings {
  if (typeof options !== "object" || options === null) {
    throw new InvalidArgumentError("the options", "an object", options);
  }
  const { host = true, placement = rendezvous, rebalance = { rate: 100 } } = options;
  if (typeof host !== "boolean") throw new InvalidArgumentError("host", "true or false", host);
  checkFunction("placement", placement);
  return { workers: checkWorkers(options), host, placement, rate: checkRate(rebalance) };
}
