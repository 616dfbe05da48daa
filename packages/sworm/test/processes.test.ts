import { fork } from "node:child_process";
import { once } from "node:events";
import { createNode } from "@rollcall/cluster";
import { redisBackend } from "@rollcall/redis";
import { createSworm } from "@rollcall/sworm";
import { type RedisServer, requireProgram, startProxy, startRedis } from "@rollcall/test-servers";
import { via } from "@rollcall/via";
import { afterEach, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import type { Commands } from "./child.js";
import { eventually, keyOn, range, status } from "./cluster.js";
import type { Message } from "./counter.js";

const lease = 1500;
const names = ["a", "b", "c"];
let redis: RedisServer;

/** A node in a child process, which reaches Redis through a proxy of its own. */
async function startChild(name: string, ownLease = lease) {
  const proxy = await startProxy(redis.port);
  const child = fork(new URL("child.ts", import.meta.url), [proxy.url, name, String(ownLease)], {
    execArgv: ["--import", "tsx"],
    serialization: "advanced",
  });
  const gone = once(child, "exit");
  const kill = () => child.kill("SIGKILL") && gone;
  onTestFinished(async () => {
    await kill();
    await proxy.stop();
  });
  const waiting = new Map<number, (answer: { value?: unknown; error?: Error }) => void>();
  const answerTo = (id: number) =>
    new Promise((resolve, reject) =>
      waiting.set(id, ({ value, error }) => (error ? reject(error) : resolve(value))),
    );
  child.on("message", (answer: { id: number; value?: unknown }) => waiting.get(answer.id)?.(answer));
  await answerTo(0);
  function ask<C extends keyof Commands>(command: C, key?: string) {
    child.send({ id: waiting.size, command, key });
    return answerTo(waiting.size) as Promise<Awaited<ReturnType<Commands[C]>>>;
  }
  return { name, proxy, kill, ask, signal: (signal: NodeJS.Signals) => child.kill(signal) };
}

type Child = Awaited<ReturnType<typeof startChild>>;

async function startChildren(all = names, ownLease = lease) {
  const children = await Promise.all(all.map((name) => startChild(name, ownLease)));
  for (const child of children) await eventually(async () => expect(await child.ask("hosts")).toEqual(all));
  return children as [Child, Child, Child];
}

async function liveOwners(children: Child[]) {
  const lives = await Promise.all(children.map((child) => child.ask("lives")));
  return children.flatMap(({ name }, index) => lives[index]?.filter(({ alive }) => alive).map(() => name));
}

describe.skipIf(!requireProgram("redis-server"))(
  "child processes on a real Redis",
  { timeout: 90_000 },
  () => {
    beforeEach(async () => {
      redis = await startRedis();
    });
    afterEach(() => redis.stop());

    test("a worker that one node started on a second answers a third whose replica has not heard of it", async () => {
      const [a, , c] = await startChildren(names, 20_000);
      const key = keyOn("b", names);
      c.proxy.stall("replies");
      await a.ask("start", key);
      const answer = c.ask("status", key);
      expect(await c.ask("lookup", key)).toBeUndefined();
      c.proxy.heal();
      expect(await answer).toMatchObject({ node: "b" });
    });

    test("nodes that race to start a key agree on one owner, and again each time the winner is killed", async () => {
      let children: Child[] = await startChildren();
      let lastToken = 0;
      for (const round of range(3)) {
        const answers = await Promise.all(children.map((child) => child.ask("start", "key")));
        const [{ node, token, count }] = answers as [(typeof answers)[number]];
        expect(answers.map((answer) => answer.token)).toEqual(children.map(() => token));
        expect(await liveOwners(children)).toEqual([node]);
        expect(token).toBeGreaterThan(lastToken);
        expect(count).toBe(round);
        lastToken = token;
        const winner = children.find(({ name }) => name === node);
        await winner?.ask("increment", "key");
        await winner?.kill();
        children = children.filter((child) => child !== winner);
      }
    });

    test.for(["cut off", "paused"])(
      "a node that is %s until its worker has moved comes back to one instance, which can still fail over",
      async (fault) => {
        const [a, b] = await startChildren(["a", "b"]);
        const key = keyOn("b", ["a", "b"]);
        await a.ask("start", key);
        await a.ask("increment", key);
        if (fault === "paused") b.signal("SIGSTOP");
        else b.proxy.cut();
        await eventually(async () => expect(await a.ask("lookup", key)).toBe("a"));
        b.signal("SIGCONT");
        b.proxy.heal();
        expect(await b.ask("increment", key)).toBe(2);
        expect(await liveOwners([a, b])).toEqual(["a"]);
        await a.kill();
        await eventually(async () => expect(await b.ask("lookup", key)).toBe("b"));
        expect(await b.ask("increment", key)).toBe(3);
      },
    );

    test.for(["both", "requests", "replies"] as const)(
      "an owner whose link stalls (%s) without closing is fenced before its replacement starts",
      async (direction) => {
        const [a, b] = await startChildren(["a", "b"]);
        const key = keyOn("b", ["a", "b"]);
        await a.ask("start", key);
        b.proxy.stall(direction);
        await eventually(async () => expect(await a.ask("lookup", key)).toBe("a"));
        const [[owner], [replacement]] = await Promise.all([b.ask("lives"), a.ask("lives")]);
        expect(owner?.ended).toBeLessThan(replacement?.began ?? 0n);
      },
    );

    test("a rolling restart loses neither the workers' memory nor the messages sent meanwhile", async () => {
      const children = await startChildren(names, 20_000);
      const node = createNode({ backend: redisBackend(redis.url), lease: 20_000 });
      const sworm = createSworm<string, Message>(node, "test", { host: false });
      await node.start();
      await sworm.start();
      const keys = range(12).map(String);
      for (const key of keys) await children[0].ask("start", key);
      let sent = 0;
      const sender = setInterval(() => {
        for (const key of keys) via(sworm, key).send({ type: "note", item: sent });
        sent++;
      }, 10);
      try {
        for (const child of children) {
          await child.ask("stop");
          await child.kill();
          await startChild(child.name, 20_000);
        }
        clearInterval(sender);
        for (const key of keys) {
          expect(await status({ sworm } as never, key)).toMatchObject({
            log: range(sent),
            restoredFrom: "handoff",
          });
        }
      } finally {
        clearInterval(sender);
        await sworm[Symbol.asyncDispose]();
        await node.stop();
      }
    });
  },
);
