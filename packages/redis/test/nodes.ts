import { fork } from "node:child_process";
import { once } from "node:events";
import { actor } from "@rollcall/actor";
import {
  type Backend,
  createGlobalNames,
  createNode,
  type NodeEvent,
  type NodeOptions,
} from "@rollcall/cluster";
import { runtimeOf } from "@rollcall/cluster/runtime";
import { spawn } from "@rollcall/process";
import { redisBackend } from "@rollcall/redis";
import { type RedisServerOptions, requireProgram, startProxy, startRedis } from "@rollcall/test-servers";
import { via } from "@rollcall/via";
import { test as anyTest, expect, onTestFinished, vi } from "vitest";

export const test = anyTest.skipIf(!requireProgram("redis-server"));

export const until = (condition: () => unknown) =>
  vi.waitFor(async () => expect(await condition()).toBeTruthy(), { timeout: 25_000, interval: 20 });

export const idle = () => spawn((self) => self.receive(self.inbox()));

export const eager = (target) => redisBackend(target, { waitWhenEmpty: false });

export async function server(options?: RedisServerOptions) {
  const redis = await startRedis(options);
  onTestFinished(redis.stop);
  return redis;
}

export async function proxyTo({ port }: { port: number }) {
  const proxy = await startProxy(port);
  onTestFinished(proxy.stop);
  return proxy;
}

/** A node in this process, not yet started. */
export function site(backend: Backend, options: NodeOptions = {}) {
  const problems: Error[] = [];
  const events: NodeEvent[] = [];
  const node = createNode({
    backend,
    lease: 20_000,
    timeout: 20_000,
    onProblem: (problem) => problems.push(problem),
    ...options,
  });
  node.subscribe((event) => events.push(event));
  onTestFinished(() => node.stop());
  const runtime = runtimeOf(node);
  const names = createGlobalNames(node);
  const table = runtime.table("table");
  return {
    ...{ node, names, runtime, table, problems, events },
    codes: () => problems.map((problem) => problem.code),
    saw: (state: string) => events.some((event) => event.state === state),
    save: (key, value) => runtime.write([table.put(key, value, { owner: "durable" })]),
    echo: (key) =>
      actor({
        name: via(names, key),
        init: () => null,
        handle: (_, { replyTo, value }) => replyTo.send(value) ?? null,
      }).start(),
  };
}

export async function started(backend: Backend, options?: NodeOptions) {
  const made = site(backend, options);
  await made.node.start();
  return made;
}

/** A node in a child process, loaded but not yet started. It takes the commands of child-node.ts. */
export async function child(options: { url: string; name: string; lease: number; waitWhenEmpty?: boolean }) {
  const process = fork(new URL("child-node.ts", import.meta.url), [JSON.stringify(options)], {
    execArgv: ["--import", "tsx"],
  });
  const exit = once(process, "exit");
  onTestFinished(async () => {
    process.kill("SIGKILL");
    await exit;
  });
  const pending = new Map();
  let lastId = 0;
  await once(process, "message");
  process.on("message", ({ id, ...outcome }) => pending.get(id)(outcome));
  return {
    name: options.name,
    process,
    exit,
    async ask(command: string, ...args: unknown[]) {
      const id = ++lastId;
      process.send({ id, command, args });
      const { value, error } = await new Promise((resolve) => pending.set(id, resolve));
      if (error) throw Object.assign(new Error(error.message), error);
      return value;
    },
  };
}

export async function children(urls: string[], lease: number) {
  const all = await Promise.all(urls.map((url, index) => child({ url, lease, name: "abcde"[index] })));
  await Promise.all(all.map(({ ask }) => ask("start")));
  return all;
}
