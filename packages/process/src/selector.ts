import { checkFunction } from "./checks.js";
import type { Envelope } from "./envelope.js";
import { InvalidArgumentError } from "./errors.js";
import { fold, type IdTree, insert, lookUp, without } from "./id-tree.js";
import { Queue } from "./inbox.js";
import { MonitorTie } from "./monitor.js";
import type { Process } from "./process.js";
import type { Down, Exit, Inbox, Monitor, Selector } from "./types.js";

export type Mapping = (message: never) => unknown;

interface Rule {
  readonly source: Queue | MonitorTie;
  readonly map: Mapping;
}

interface Rules {
  readonly bySource: IdTree<Rule>;
  readonly sources: number;
  /** Latest first. */
  readonly guards: readonly { guard: (message: unknown) => boolean; map: Mapping }[];
  readonly monitors: Mapping | undefined;
  readonly exits: Mapping | undefined;
  readonly other: Mapping | undefined;
}

function same<T>(value: T): T {
  return value;
}

function mapping(map: Mapping): Mapping {
  checkFunction("the selector's mapping", map);
  return map;
}

function earliest(a: Envelope | undefined, b: Envelope | undefined): Envelope | undefined {
  return a === undefined || (b !== undefined && b.arrival < a.arrival) ? b : a;
}

function earliestOfRule(best: Envelope | undefined, rule: Rule): Envelope | undefined {
  return earliest(best, rule.source.first);
}

function checkInbox(what: string, inbox: unknown): Queue {
  if (inbox instanceof Queue) return inbox;
  throw new InvalidArgumentError(what, "an inbox made by self.inbox()", inbox);
}

export function checkMonitor(monitor: unknown): MonitorTie {
  if (monitor instanceof MonitorTie) return monitor;
  throw new InvalidArgumentError("the monitor", "a monitor made by self.monitor()", monitor);
}

export class Selection<T = unknown> implements Selector<T> {
  private readonly rules: Rules;

  constructor(rules: Rules) {
    this.rules = rules;
  }

  get size(): number {
    const { sources, guards, monitors, exits, other } = this.rules;
    return sources + guards.length + [monitors, exits, other].filter(Boolean).length;
  }

  /** The one process whose inboxes and monitors it names, if it names any. */
  get owner(): Process | undefined {
    return this.rules.bySource?.value.source.owner;
  }

  private with<U>(change: Partial<Rules>): Selection<U> {
    return new Selection({ ...this.rules, ...change });
  }

  private add<U>(source: Queue | MonitorTie, map: Mapping): Selection<U> {
    const { bySource, sources } = this.rules;
    if (this.owner !== undefined && this.owner !== source.owner) {
      throw new InvalidArgumentError("all that one selector names", `owned by ${this.owner}`, source.owner);
    }
    return this.with({
      bySource: insert(bySource, source.id, { source, map: mapping(map) }),
      sources: lookUp(bySource, source.id) === undefined ? sources + 1 : sources,
    });
  }

  private drop({ id }: Queue | MonitorTie): Selection<T> {
    const { bySource, sources } = this.rules;
    return lookUp(bySource, id) === undefined
      ? this
      : this.with({ bySource: without(bySource, id), sources: sources - 1 });
  }

  select<M, U = M>(inbox: Inbox<M>, map?: (message: M) => U): Selector<T | U> {
    return this.add(checkInbox("what is selected", inbox), map ?? same);
  }

  deselect<M>(inbox: Inbox<M>): Selector<T> {
    return this.drop(checkInbox("what is deselected", inbox));
  }

  selectMonitors<U>(map: (down: Down) => U): Selector<T | U> {
    return this.with({ monitors: mapping(map) });
  }

  selectMonitor<U>(monitor: Monitor, map: (down: Down) => U): Selector<T | U> {
    return this.add(checkMonitor(monitor), map);
  }

  deselectMonitor(monitor: Monitor): Selector<T> {
    return this.drop(checkMonitor(monitor));
  }

  selectExits<U>(map: (exit: Exit) => U): Selector<T | U> {
    return this.with({ exits: mapping(map) });
  }

  selectWhen<M, U = M>(guard: (message: unknown) => message is M, map?: (message: M) => U): Selector<T | U> {
    checkFunction("the guard", guard);
    const others = this.rules.guards.filter((rule) => rule.guard !== guard);
    return this.with({ guards: [{ guard, map: mapping(map ?? same) }, ...others] });
  }

  selectOther<U>(map: (message: unknown) => U): Selector<T | U> {
    return this.with({ other: mapping(map) });
  }

  map<U>(map: (value: T) => U): Selector<U> {
    mapping(map);
    const after =
      (inner: Mapping): Mapping =>
      (message) =>
        map(inner(message) as T);
    const { bySource, guards, monitors, exits, other } = this.rules;
    return fold(
      bySource,
      this.with<U>({
        guards: guards.map((rule) => ({ guard: rule.guard, map: after(rule.map) })),
        monitors: monitors && after(monitors),
        exits: exits && after(exits),
        other: other && after(other),
      }),
      (mapped, rule) => mapped.add<U>(rule.source, after(rule.map)),
    );
  }

  merge<U>(other: Selector<U>): Selector<T | U> {
    const ours = this.rules;
    const theirs = checkSelector("what is merged", other).rules;
    const kept = ours.guards.filter(({ guard }) => !theirs.guards.some((rule) => rule.guard === guard));
    return fold(
      theirs.bySource,
      this.with<T | U>({
        guards: [...theirs.guards, ...kept],
        monitors: theirs.monitors ?? ours.monitors,
        exits: theirs.exits ?? ours.exits,
        other: theirs.other ?? ours.other,
      }),
      (merged, rule) => merged.add<T | U>(rule.source, rule.map),
    );
  }

  /** The mapping of the rule that takes this message, if one does. A guard may throw. */
  mappingFor({ queue, message }: Envelope): Mapping | undefined {
    const { rules } = this;
    switch (queue.kind) {
      case "inbox":
        return lookUp(rules.bySource, queue.id)?.map ?? rules.other;
      case "untyped":
        return rules.guards.find(({ guard }) => guard(message))?.map ?? rules.other;
      case "downs":
        return (
          lookUp(rules.bySource, ((message as Down).monitor as MonitorTie).id)?.map ??
          rules.monitors ??
          rules.other
        );
      case "exits":
        return rules.exits ?? rules.other;
      default:
        return undefined;
    }
  }

  /** The oldest message that it takes. Only guards look at more than the head of each queue. */
  find(process: Process): Envelope | undefined {
    const { rules } = this;
    const { oldest, queues } = process;
    if (oldest === undefined || rules.other !== undefined) return this.findFrom(oldest);
    if (this.mappingFor(oldest) !== undefined) return oldest;
    let best = fold(rules.bySource, undefined, earliestOfRule);
    if (rules.monitors !== undefined) best = earliest(best, queues?.downs?.first);
    if (rules.exits !== undefined) best = earliest(best, queues?.exits?.first);
    if (rules.guards.length === 0) return best;
    for (let at = queues?.untyped?.first; at !== undefined && earliest(best, at) === at; at = at.next) {
      if (this.mappingFor(at) !== undefined) return at;
    }
    return best;
  }

  /** The first message that it takes, from this one on. */
  findFrom(start: Envelope | undefined): Envelope | undefined {
    let at = start;
    while (at !== undefined && this.mappingFor(at) === undefined) at = at.later;
    return at;
  }
}

export function checkSelector(what: string, value: unknown): Selection {
  if (value instanceof Selection) return value;
  throw new InvalidArgumentError(what, "a selector", value);
}

const empty = new Selection<never>({
  bySource: undefined,
  sources: 0,
  guards: [],
  monitors: undefined,
  exits: undefined,
  other: undefined,
});

/** A selector that takes nothing, to add rules to. */
export function selector(): Selector<never> {
  return empty;
}
