import { actor } from "@rollcall/actor";
import { onExit, type Pid, type Self, type Subject, selector } from "@rollcall/process";
import { answer } from "./answers.js";
import { depart } from "./departure.js";
import { Directory } from "./directory.js";
import { SwormAlreadyRunningError } from "./errors.js";
import { Host } from "./host.js";
import { Places } from "./places.js";
import type { Scope } from "./scope.js";
import type { Settings } from "./settings.js";

/** A sworm on one node, from its start to its exit. */
export interface Run {
  readonly pid: Pid;
  readonly host: Host;
  readonly places: Places;
  readonly directory: Directory;
}

/** The most that a waiting message allows for a worker to stop, and what it allows for the successor's init. */
const LONGEST_STOP = 60_000;
const USUAL_INIT = 5000;

/** How long a message that is not a call waits for an owner: through a failover, and through the slowest move. */
function patienceOf({ workers }: Settings, lease: number): number {
  const slowest = Math.max(0, ...Array.from(workers.values(), ({ shutdown }) => shutdown));
  return 3 * lease + Math.min(slowest, LONGEST_STOP) + USUAL_INIT;
}

function open(scope: Scope, settings: Settings, pid: Pid): Run {
  scope.runtime.router(scope.tables.routes, { patience: patienceOf(settings, scope.node.lease) });
  const places = new Places(scope.tables.hosts, settings.placement);
  const host = new Host(scope, settings, places, pid);
  const directory = new Directory(scope, settings.workers, places);
  const stopServing = scope.service.serve((question) => answer(host, places, question));
  onExit(pid, () => {
    scope.run = undefined;
    directory.open = false;
    stopServing();
    host.close();
    places.close();
    scope.wakeAll();
  });
  return { pid, host, places, directory };
}

/** Starts the sworm's process, which stands for it in a supervisor and hands off its workers when it is stopped. */
export async function startRun(
  scope: Scope,
  settings: Settings,
  parent: Self | undefined,
): Promise<Subject<never>> {
  if (scope.run !== undefined || scope.starting !== undefined) throw new SwormAlreadyRunningError(scope.name);
  const { lease, timeout } = scope.node;
  scope.starting = actor<Run, unknown>({
    label: `sworm ${scope.name}`,
    initTimeout: Infinity,
    async init(context) {
      // So that its parent's exit is an orderly stop.
      context.self.trapExits(true);
      context.select(selector().selectExits(() => undefined));
      const run = open(scope, settings, context.self.pid);
      scope.run = run;
      // Long enough for a node to rejoin, or for the engine to recover.
      await run.host.announce(1 + Math.ceil((2 * lease) / Math.max(timeout, 1)));
      return run;
    },
    handle: (run) => run,
    terminate: ({ host, places }) => depart(host, places),
  }).start(parent);
  try {
    return await scope.starting;
  } finally {
    scope.starting = undefined;
  }
}
