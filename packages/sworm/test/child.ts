import { stop, supervisor } from "@rollcall/actor";
import { createNode } from "@rollcall/cluster";
import { call, isAlive, onExit, type Pid } from "@rollcall/process";
import { redisBackend } from "@rollcall/redis";
import { createSworm } from "@rollcall/sworm";
import { via } from "@rollcall/via";
import { counter, type Message, type State } from "./counter.js";

const [url, name, lease] = process.argv.slice(2) as [string, string, string];
const patiently = { timeout: 30_000 };
const lives: { key: string; pid: Pid; began: bigint; ended?: bigint }[] = [];

const node = createNode({
  backend: redisBackend(url, { waitWhenEmpty: false }),
  name,
  lease: Number(lease),
  onProblem() {},
});
const sworm = createSworm<string, Message, State>(node, "test", {
  rebalance: false,
  worker: (key, context) =>
    counter(key, context, ({ self: { pid } }) => {
      const life: (typeof lives)[number] = { key, pid, began: process.hrtime.bigint() };
      lives.push(life);
      onExit(pid, () => {
        life.ended = process.hrtime.bigint();
      });
    }),
});
const tree = await supervisor({ children: [node, sworm] }).start();

const commands = {
  hosts: () => sworm.hosts(),
  lookup: (key: string) => sworm.registration(key)?.node,
  start: async (key: string) => call(await sworm.lookupOrStart(key, patiently), { type: "status" }),
  status: (key: string) => call(via(sworm, key), { type: "status" }, patiently),
  increment: (key: string) => call(via(sworm, key), { type: "increment" }, patiently),
  lives: () => lives.map(({ pid, ...life }) => ({ ...life, alive: isAlive(pid) })),
  stop: () => stop(tree),
};

export type Commands = typeof commands;

process.on("disconnect", () => process.exit());
process.on("message", async ({ id, command, key }: { id: number; command: keyof Commands; key: string }) => {
  try {
    process.send?.({ id, value: await commands[command](key) });
  } catch (error) {
    process.send?.({ id, error });
  }
});
process.send?.({ id: 0 });
