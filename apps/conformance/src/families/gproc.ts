import {
  createGproc,
  type Entry,
  type Increment,
  type KeyEvent,
  type KeyMonitor,
  type MonitorOptions,
} from "@rollcall/gproc";
import type { Key } from "@rollcall/keys";
import type { MaybePromise, Pid, Subject } from "@rollcall/process";
import { Cast, type Op, type Role, type Script } from "../cast.js";
import { BadRecording, entryOf, type Family, type Step, sortedByJson } from "../recording.js";

type Owner = Subject<unknown> | "shared";

/** What the recordings do to a table, in either scope. A method that its kind lacks makes the op a refusal. */
interface Table {
  register(key: Key, owner: Owner, value?: unknown): unknown;
  unregister(key: Key, owner: Owner): MaybePromise<boolean>;
  giveAway(key: Key, from: Pid, to: Subject<unknown>): MaybePromise<Subject<unknown> | undefined>;
  lookup(key: Key): Entry[];
  has(key: Key, owner?: Owner): boolean;
  getValue(key: Key, owner: Owner): unknown;
  send(key: Key, message: unknown): unknown;
  where?(key: Key): Subject<unknown> | undefined;
  registerOrLocate?(key: Key, owner: Owner, value: unknown): MaybePromise<{ owner: Owner; value: unknown }>;
  setValue?(key: Key, owner: Subject<unknown>, value: unknown): unknown;
  update?(key: Key, owner: Owner, by: Increment): unknown;
  reset?(key: Key, owner: Owner): MaybePromise<{ before: number; after: number }>;
  monitor?(
    key: Key,
    watcher: Subject<unknown>,
    options: MonitorOptions<Subject<unknown>>,
  ): MaybePromise<KeyMonitor>;
  notifyWhenRegistered?(key: Key, waiter: Subject<unknown>): KeyMonitor;
}

/** The gproc that one role uses. */
export interface Registry extends Record<"names" | "properties" | "counters" | "aggregates", Table> {
  goodbye(owner: Pid): unknown;
}

export const gprocArguments = [
  "by",
  "type",
  "name",
  "value",
  "increment",
  "to",
  "message",
  "mode",
  "ref",
  "reason",
];

const REFUSED = "error";

/** The ops of both gproc families. `see` gives the subject by which one role knows another. */
export function gprocScript(
  cast: Cast,
  registryOf: (role: Role) => Registry,
  see: (by: Role, to: Role) => Subject<unknown>,
): Script {
  const refs = new Map<number, unknown>();
  // An event can arrive before `monitor` has returned.
  let newestRef: unknown;
  const nameOf = (owner: Subject<never> | "shared" | undefined): string | undefined =>
    typeof owner === "object" ? cast.nameOf(owner.owner) : owner;
  const on =
    (op: (table: Table, key: Key, by: Role, step: Step) => unknown): Op =>
    (by, step) => {
      const { names, properties, counters, aggregates } = registryOf(by);
      const table = entryOf({ n: names, p: properties, c: counters, a: aggregates }, "type", step.type);
      return op(table, step.name as Key, by, step);
    };

  const ops: Record<string, Op> = {
    reg: on((table, key, by, { value }) => table.register(key, by.inbox, value)),
    regShared: on((table, key, _, { value }) => table.register(key, "shared", value)),
    regOrLocate: on(async (table, key, by, { value }) => {
      const found = await table.registerOrLocate?.(key, by.inbox, value);
      return found ? [nameOf(found.owner), found.value] : REFUSED;
    }),
    unreg: on(async (table, key, by) => ((await table.unregister(key, by.inbox)) ? null : REFUSED)),
    setValue: on((table, key, by, { value }) =>
      table.setValue ? table.setValue(key, by.inbox, value) : REFUSED,
    ),
    getValue: on((table, key, by) => (table.has(key, by.inbox) ? table.getValue(key, by.inbox) : REFUSED)),
    updateCounter: on(
      (table, key, by, { increment }) => table.update?.(key, by.inbox, increment as Increment) ?? REFUSED,
    ),
    resetCounter: on(async (table, key, by) => {
      const change = await table.reset?.(key, by.inbox);
      return change ? [change.before, change.after] : REFUSED;
    }),
    giveAway: on(async (table, key, by, { to }) =>
      nameOf(await table.giveAway(key, by.self.pid, see(by, cast.role(to)))),
    ),
    where: on((table, key) => (table.where ? nameOf(table.where(key)) : REFUSED)),
    lookupValues: on((table, key) =>
      sortedByJson(table.lookup(key).map(({ owner, value }) => [nameOf(owner), value])),
    ),
    send: on((table, key, _, { message }) => {
      // A global name is resolved later, so its `send` cannot say that nobody owns it.
      const sent = table.send(key, message) ?? (table.where === undefined || table.has(key));
      return sent ? null : REFUSED;
    }),
    goodbye: (by) => registryOf(by).goodbye(by.self.pid),
    monitor: on(async (table, key, { inbox }, { mode, ref }) => {
      newestRef = ref;
      const monitor = await watch(table, key, inbox, mode);
      return monitor ? void refs.set(monitor.id, ref) : REFUSED;
    }),
  };

  return {
    ops,
    describe(message): unknown {
      if (typeof message !== "object" || message === null || !("monitor" in message)) return undefined;
      const event = message as KeyEvent;
      const withOwner =
        event.type !== "unregistered" && (event.type !== "registered" || event.monitor.mode === "wait");
      const type = event.type === "unregistered" ? "unreg" : event.type;
      return [type, refs.get(event.monitor.id) ?? newestRef, ...(withOwner ? [nameOf(event.owner)] : [])];
    },
  };
}

function watch(
  table: Table,
  key: Key,
  inbox: Subject<unknown>,
  mode: unknown,
): MaybePromise<KeyMonitor> | undefined {
  if (mode === "wait") return table.notifyWhenRegistered?.(key, inbox);
  if (mode === "standby") return table.monitor?.(key, inbox, { mode, heir: inbox });
  if (mode === "info" || mode === "follow") return table.monitor?.(key, inbox, { mode });
  throw new BadRecording(`unknown mode ${JSON.stringify(mode)}`);
}

export const gproc: Family = {
  arguments: gprocArguments,
  begin: (scenario) =>
    Cast.assemble(scenario, (cast) => {
      const registry = createGproc();
      return gprocScript(
        cast,
        () => registry,
        (_, to) => to.inbox,
      );
    }),
};
