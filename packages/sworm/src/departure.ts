import type { Key } from "@rollcall/keys";
import { RollcallError } from "@rollcall/process";
import type { Host } from "./host.js";
import type { Places } from "./places.js";
import { withDeadline } from "./retry.js";
import type { Tenure } from "./tenure.js";

/** Workers that are between two nodes at once, during a drain. */
const SIDE_BY_SIDE = 256;

/** Lets a step fail: another node or the engine is at fault, and this node must still be able to go. */
async function attempt(step: Promise<unknown>): Promise<void> {
  try {
    await step;
  } catch (error) {
    if (!(error instanceof RollcallError)) throw error;
  }
}

/** Hands off every worker, and settles once each successor runs or has nowhere to. */
export async function drain(host: Host, places: Places): Promise<void> {
  if (!host.draining) {
    host.draining = true;
    // A node's writes apply in order, so the others hear of this before any key is free.
    host.announceSoon();
  }
  const moved: Key[] = [];
  const queue = [...host.tenures.values()];
  const moveInTurn = async (): Promise<void> => {
    while (queue.length > 0 && host.draining) {
      const tenure = queue.pop() as Tenure;
      await tenure.end("move");
      moved.push(tenure.key);
    }
  };
  await Promise.all(Array.from({ length: Math.min(queue.length, SIDE_BY_SIDE) }, moveInTurn));

  const { scope } = host;
  const { routes, specs } = scope.tables;
  const awaitsSuccessor = (key: Key): boolean => {
    const spec = specs.get(key)?.value;
    if (spec === undefined || routes.get(key) !== undefined || !scope.runtime.holdsLease()) return false;
    return places.nodesFor(spec.worker).length > 0;
  };
  if (!scope.runtime.holdsLease()) return;
  await attempt(
    withDeadline(
      () => "the successors",
      { timeout: scope.node.timeout },
      async (signal) => {
        await scope.runtime.sync({ signal });
        for (const key of moved) while (awaitsSuccessor(key)) await scope.changed(key, signal);
      },
    ),
  );
}

/** Drains, then stays until no message is on its way through this node, so that the node may stop next. */
export async function depart(host: Host, places: Places): Promise<void> {
  const { node, runtime, tables, service, router } = host.scope;
  host.departing = true;
  await drain(host, places);
  if (!runtime.holdsLease()) return;
  const others = [...tables.hosts].filter(({ key }) => key !== node.name);
  const options = { timeout: Math.min(node.lease, node.timeout) };
  // Each answer comes behind whatever that node had routed here, which has been turned back by then.
  const asked = host.hasHosted ? others.flatMap(({ holder }) => holder ?? []) : [];
  await Promise.all(asked.map((member) => attempt(service.request(member, { type: "catchUp" }, options))));
  if (others.length > 0) await attempt(router.flushed({ timeout: node.timeout }));
}
