import {
  call,
  exited,
  kill,
  type MaybePromise,
  type ReplyTo,
  type Subject,
  tryCall,
} from "@rollcall/process";
import { describeValue } from "@rollcall/process/runtime";
import { type Probe, probe } from "@rollcall/process/testing";
import type { NameRegistry } from "../registry.js";
import { via } from "../via.js";
import { ContractViolationError } from "./errors.js";

/** A fresh, running registry, and how to get rid of it. */
export interface ContractSetup<K> {
  /** The registry under test. */
  registry: NameRegistry<K, unknown, never>;
  /** Runs after the case, whether or not it passed. */
  dispose?: () => unknown;
}

/** What the suite needs to know of a registry. */
export interface ContractOptions<K> {
  /** Called once for each case. */
  create(): MaybePromise<ContractSetup<K>>;
  /** A key for each number: different for different numbers, and equal, but built anew, for the same. */
  key(index: number): K;
}

/** One test, to hand to any test runner. */
export interface ContractCase {
  /** A sentence about the behaviour that it checks. */
  readonly title: string;
  /** Rejects if the registry breaks the contract. */
  readonly run: () => Promise<void>;
}

interface Scene<K> {
  readonly registry: NameRegistry<K, unknown, never>;
  key(index: number): K;
  /** Starts a process that ends with the case. */
  holder(): Probe<unknown>;
}

type Question = { replyTo: ReplyTo<string> };

function expectSame(what: string, actual: unknown, expected: unknown): void {
  if (actual === expected) return;
  throw new ContractViolationError(
    `Expected ${what} to be ${describeValue(expected)}, but got ${describeValue(actual)}.`,
  );
}

async function end(holder: Probe<unknown>): Promise<void> {
  kill(holder.owner);
  await exited(holder.owner);
}

const cases: Record<string, <K>(scene: Scene<K>) => Promise<void>> = {
  async "a free key has no holder, and cannot be released"({ registry, key, holder }) {
    expectSame("whereisName of a free key", await registry.whereisName(key(0)), undefined);
    expectSame(
      "unregisterName of a free key",
      await registry.unregisterName(key(0), holder().subject),
      false,
    );
  },

  async "a registered key gives its subject, and other keys stay free"({ registry, key, holder }) {
    const { subject } = holder();
    expectSame("registerName of a free key", await registry.registerName(key(0), subject), true);
    expectSame("whereisName of that key", await registry.whereisName(key(0)), subject);
    expectSame("whereisName of another key", await registry.whereisName(key(1)), undefined);
  },

  async "a taken key is refused, and its holder keeps it"({ registry, key, holder }) {
    const { subject } = holder();
    await registry.registerName(key(0), subject);
    expectSame("registerName of a taken key", await registry.registerName(key(0), holder().subject), false);
    expectSame("registerName by its holder", await registry.registerName(key(0), subject), false);
    expectSame("the holder", await registry.whereisName(key(0)), subject);
  },

  async "of many claims at once, exactly one wins"({ registry, key, holder }) {
    const subjects = Array.from({ length: 20 }, () => holder().subject);
    const won = await Promise.all(subjects.map((subject) => registry.registerName(key(0), subject)));
    expectSame("the number of winners", won.filter(Boolean).length, 1);
    expectSame("the holder", await registry.whereisName(key(0)), subjects[won.indexOf(true)]);
  },

  async "a released key is free for a successor, whom a late release spares"({ registry, key, holder }) {
    const [first, second] = [holder().subject, holder().subject];
    await registry.registerName(key(0), first);
    expectSame("unregisterName by the holder", await registry.unregisterName(key(0), first), true);
    expectSame("whereisName of a released key", await registry.whereisName(key(0)), undefined);
    expectSame("registerName of a released key", await registry.registerName(key(0), second), true);
    expectSame("unregisterName by the former holder", await registry.unregisterName(key(0), first), false);
    expectSame("the holder", await registry.whereisName(key(0)), second);
  },

  async "a name is free by the time its owner's exit is known"({ registry, key, holder }) {
    const [first, second] = [holder(), holder()];
    await via(registry, key(0)).register(first.subject);
    await end(first);
    expectSame("registering after the exit", await via(registry, key(0)).register(second.subject), true);
    expectSame("the holder", await via(registry, key(0)).whereis(), second.subject);
    await end(second);
    expectSame("the holder after its exit", await via(registry, key(0)).whereis(), undefined);
  },

  async "a dead process takes no name"({ registry, key, holder }) {
    const dead = holder();
    await end(dead);
    expectSame("registering a dead process", await via(registry, key(0)).register(dead.subject), false);
    expectSame("registering a live one", await via(registry, key(0)).register(holder().subject), true);
  },

  async "sends and calls through a name arrive in order"({ registry, key, holder }) {
    const receiver = holder();
    await via(registry, key(0)).register(receiver.subject);
    const ask = (): Promise<string> => call(via(registry, key(0)) as unknown as Subject<Question>, {});
    for (let n = 0; n < 10; n++) via(registry, key(0)).send(n);
    const reply = ask();
    reply.catch(() => {});
    via(registry, key(0)).send(10);
    for (let n = 0; n < 10; n++) expectSame(`message ${n}`, await receiver.next(), n);
    const question = (await receiver.next()) as Question;
    expectSame("the type of the next message's replyTo", typeof question.replyTo, "object");
    question.replyTo.send("answer");
    expectSame("the reply", await reply, "answer");
    expectSame("the message after the call", await receiver.next(), 10);
  },

  async "a send to a free name is dropped, and a call fails without waiting"({ registry, key }) {
    const name = via(registry, key(0));
    name.send("lost");
    const result = await tryCall(name as unknown as Subject<Question>, {});
    expectSame("the call's error code", result.ok || result.error.code, "NO_PROCESS");
  },

  async "a registry that says it watches owners frees a dead one's key itself"({ registry, key, holder }) {
    const owner = holder();
    await registry.registerName(key(0), owner.subject);
    await end(owner);
    const successor = holder().subject;
    if (registry.watchesOwners !== true) await registry.unregisterName(key(0), owner.subject);
    expectSame("registerName after the owner's exit", await registry.registerName(key(0), successor), true);
  },
};

/** The tests that every `NameRegistry` must pass, as `for (const { title, run } of cases) test(title, run)`. */
export function nameRegistryContract<K>(options: ContractOptions<K>): ContractCase[] {
  return Object.entries(cases).map(([title, check]) => ({
    title,
    async run() {
      const { registry, dispose } = await options.create();
      const holders: Probe<unknown>[] = [];
      const holder = (): Probe<unknown> => {
        const started = probe();
        holders.push(started);
        return started;
      };
      try {
        await check({ registry, key: (index) => options.key(index), holder });
      } finally {
        for (const started of holders) started.stop();
        await dispose?.();
      }
    },
  }));
}
