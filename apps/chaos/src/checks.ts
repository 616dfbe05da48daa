import { type Event, eventsOf } from "./history.js";
import { Lineage } from "./lineage.js";
import type { View } from "./orders.js";

/** What each check holds, by its name. */
export const CHECKS = {
  ownership: "Once a successor has handled a message for a key, no earlier owner begins another",
  tokens: "Tokens only grow, and no stale checkpoint is accepted",
  increments: "No acknowledged increment is lost or doubled",
  agreement: "After the faults, every name has exactly one live owner, and all nodes agree",
  settling: "Every call settles",
  health: "No node exits, crashes or hangs unless it is made to",
};

export interface Verdict {
  readonly violations: Record<keyof typeof CHECKS, string[]>;
  /** Acknowledged increments that went when the engine's data and their owner were lost together. */
  readonly excused: number;
}

/** Milliseconds by which a busy machine may delay a timeout. */
const SLACK = 2000;

function who({ key, token, node }: Event<"start" | "begin" | "saved">): string {
  return `${key} with token ${token} on ${node}`;
}

function checkOwnership({ begins }: Lineage): string[] {
  let newest = begins[0] as Event<"begin">;
  return begins.flatMap((begin) => {
    if (begin.token > newest.token) newest = begin;
    if (begin.token === newest.token) return [];
    return `${who(begin)} began ${begin.id} ${(begin.at - newest.at).toFixed(1)} ms after ${who(newest)} had begun`;
  });
}

function checkTokens({ starts, saves }: Lineage): string[] {
  const shrunk = starts.flatMap((start, index) => {
    const before = starts[index - 1];
    return before !== undefined && start.token <= before.token
      ? `${who(start)} started after ${who(before)}`
      : [];
  });
  const stale = saves.flatMap((save) => {
    const successor = starts.find(({ token, at }) => token > save.token && at < save.asked);
    return successor ? `${who(save)} saved ${save.count} after ${who(successor)} had started` : [];
  });
  return [...shrunk, ...stale];
}

function checkIncrements(lineage: Lineage, acks: Event<"ack">[], views: readonly View[]): [string[], number] {
  const { key, begins } = lineage;
  const violations: string[] = [];
  const begun = new Map<string, Event<"begin">>();
  for (const begin of begins) {
    if (begun.has(begin.id)) violations.push(`${begin.id} was applied a second time, by ${who(begin)}`);
    begun.set(begin.id, begin);
  }
  const final = views.map(({ answers }) => answers[key]?.state).find((state) => state !== undefined);
  if (final === undefined) return [[...violations, `${key} could not be read at the end`], 0];
  const counted = lineage.madeOf(final);
  if (counted.size !== final.count)
    violations.push(`${key} ended at ${final.count} after ${counted.size} increments`);
  let excused = 0;
  for (const { id, count } of acks) {
    if (counted.get(id)?.count === count) continue;
    const begin = begun.get(id);
    if (begin?.count === count && lineage.lostWithEngine(begin)) excused++;
    else
      violations.push(`${id} was acknowledged as ${count}${begin ? ` by ${who(begin)}` : ""}, and is lost`);
  }
  return [violations, excused];
}

/** Empty once the nodes have come to rest. */
export function checkAgreement(keys: readonly string[], views: readonly View[]): string[] {
  return keys.flatMap((key) => {
    const live = views.flatMap(({ node, workers }) =>
      workers.filter((worker) => worker.key === key).map(({ token }) => ({ node, token })),
    );
    const [owner] = live;
    if (owner === undefined || live.length > 1) return `${key} has ${live.length} live owners`;
    return views.flatMap(({ node, owners, answers }) => {
      if (owners[key] !== owner.node)
        return `${node} has ${key} on ${owners[key]}, but it runs on ${owner.node}`;
      return answers[key]?.token === owner.token ? [] : `${node} does not reach the owner of ${key}`;
    });
  });
}

function checkSettling(history: readonly Event[]): string[] {
  const settled = new Map(
    [...eventsOf(history, "ack"), ...eventsOf(history, "fail")].map(({ id, at }) => [id, at]),
  );
  const faults = eventsOf(history, "fault");
  const resumes = eventsOf(history, "resumed");
  const end = history.at(-1)?.at ?? 0;
  return eventsOf(history, "call").flatMap(({ id, key, node, at, timeout }) => {
    const killed = faults.find(({ kind, target }) => kind === "kill" && target === node)?.at;
    const over = settled.get(id) ?? killed;
    if (over === undefined) return `${id} to ${key} had not settled ${Math.round(end - at)} ms later`;
    // A timeout that falls in a pause fires after it.
    const due = Math.max(
      at + timeout,
      ...resumes.flatMap((each) => (each.target === node && each.at <= over + SLACK ? each.at : [])),
    );
    return over > due + SLACK ? `${id} to ${key} was still open ${Math.round(over - at)} ms later` : [];
  });
}

/** Judges a history, and the views that the nodes gave at its end. */
export function check(history: readonly Event[], keys: readonly string[], views: readonly View[]): Verdict {
  const lineages = keys.map((key) => new Lineage(key, history));
  const acks = eventsOf(history, "ack");
  const increments = lineages.map((lineage) =>
    checkIncrements(
      lineage,
      acks.filter(({ key }) => key === lineage.key),
      views,
    ),
  );
  return {
    violations: {
      ownership: lineages.flatMap(checkOwnership),
      tokens: lineages.flatMap(checkTokens),
      increments: increments.flatMap(([violations]) => violations),
      agreement: checkAgreement(keys, views),
      settling: checkSettling(history),
      health: eventsOf(history, "defect").map(({ node, text }) => `${node}: ${text}`),
    },
    excused: increments.reduce((sum, [, excused]) => sum + excused, 0),
  };
}

export function passed({ violations }: Verdict): boolean {
  return Object.values(violations).every((found) => found.length === 0);
}
