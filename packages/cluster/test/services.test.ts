import { call, NoProcessError, observe, RollcallError } from "@rollcall/process";
import { expect, onTestFinished, test } from "vitest";
import { carry, echo, type Message, trio, until, upTo } from "./cluster.js";

test("a service answers other nodes and its own, and knows who asked", async () => {
  const { a, b } = await trio();
  a.runtime.service<number, string>("s").serve(async (n, { from }) => `${n} from ${from.name}`);
  expect(await b.runtime.service("s").request("a", 1)).toBe("1 from b");
  expect(await a.runtime.service("s").request(a.node.member, 2)).toBe("2 from a");
});

test("a request fails with what the handler threw, or with why there is no handler", async () => {
  const { a, b } = await trio();
  a.runtime.service("s").serve(() => {
    throw new RollcallError("LIMIT_REACHED", "full", { cause: new NoProcessError("x") });
  });
  const service = b.runtime.service("s");
  await expect(service.request("a", 0)).rejects.toMatchObject({
    code: "LIMIT_REACHED",
    cause: { code: "NO_PROCESS" },
  });
  await expect(service.request("c", 0)).rejects.toMatchObject({ code: "NOT_SERVED" });
  await expect(service.request("nobody", 0)).rejects.toMatchObject({ code: "NODE_UNREACHABLE" });
});

test("a handler's signal aborts when the caller gives up, and a request fails when the node goes", async () => {
  const { a, b } = await trio();
  const signals: AbortSignal[] = [];
  a.runtime.service("s").serve((_, { signal }) => new Promise(() => signals.push(signal)));
  const controller = new AbortController();
  const ask = (signal?: AbortSignal) =>
    b.runtime
      .service("s")
      .request("a", 0, { signal })
      .catch((error) => error.code);
  const requests = [ask(controller.signal), ask()];
  await until(() => signals.length === 2);
  controller.abort();
  await until(() => signals[0].aborted);
  expect(signals[1].aborted).toBe(false);
  await a.node.stop();
  expect(await Promise.all(requests)).toEqual(["ABORTED", "NODE_UNREACHABLE"]);
});

test("notices reach every node named, in order with ordinary messages", async () => {
  const { a, b, c, backend } = await trio();
  const heard = [a, b, c].map(({ runtime }) => {
    const notices: unknown[] = [];
    runtime.service("s").serve((notice) => void notices.push(notice));
    return notices;
  });
  const remote = await carry(await echo({ run: ({ replyTo }) => replyTo.send([...heard[1]]) }).start(), b, a);
  for (const n of upTo(3)) a.runtime.service("s").notify(a.node.members(), n);
  expect(await call(remote, { type: "run" } as never)).toEqual([0, 1, 2]);
  await backend.settled();
  expect(heard).toEqual([upTo(3), upTo(3), upTo(3)]);
});

test("a router asks once for a missing owner, and only a demanding name starts one", async () => {
  const { a } = await trio();
  const table = a.runtime.table<null, Message>("workers");
  const asked: boolean[] = [];
  const router = a.runtime.router(table, {
    async locate(key, _, demanded) {
      asked.push(demanded);
      return demanded && (await a.runtime.write([table.put(key, null, { owner: await echo().start() })])).ok;
    },
  });
  await expect(call(router.name("k"), { type: "echo" })).rejects.toMatchObject({ code: "NO_PROCESS" });
  for (const value of upTo(10)) router.name("k", true).send({ type: "note", value });
  expect(await call(router.name("k"), { type: "notes" })).toEqual(upTo(10));
  expect(asked).toEqual([false, true]);
});

test("a sealed owner hands over with no message lost, doubled or out of order", async () => {
  const { a, b, c } = await trio();
  const [onA, onB, onC] = [a, b, c].map(({ runtime }) => {
    const table = runtime.table<null, Message>("workers");
    return { runtime, table, router: runtime.router(table) };
  });
  await onA.runtime.write([onA.table.put("k", null, { owner: await echo().start() })]);
  const sending = (async () => {
    for (const value of upTo(400)) {
      onC.router.send("k", { type: "note", value });
      if (value % 2 === 0) await new Promise(setImmediate);
    }
    await onC.router.flushed();
  })();
  for (const [from, to] of upTo(10).map((n) => (n % 2 ? [onB, onA] : [onA, onB]))) {
    const entry = await from.table.fetch("k");
    from.router.seal(entry);
    await from.runtime.write([from.table.put("k", null, { owner: entry.owner })]);
    const heir = await echo({ notes: await call(entry.owner, { type: "notes" }) }).start();
    await to.runtime.write([to.table.put("k", null, { owner: heir, if: { token: entry.token } })]);
  }
  await sending;
  expect(await call(onA.router.name("k"), { type: "notes" })).toEqual(upTo(400));
});

test("a message that finds no route within the router's patience is a dead letter", async () => {
  const { a } = await trio();
  const letters: unknown[] = [];
  onTestFinished(observe((event) => event.type === "deadLetter" && letters.push(event.message)));
  let searching: AbortSignal | undefined;
  const router = a.runtime.router(a.runtime.table("workers"), {
    patience: 300,
    locate: (_, signal) => new Promise(() => (searching = signal)),
  });
  router.send("k", "lost");
  await until(() => letters.length > 0);
  expect(letters).toEqual(["lost"]);
  expect(searching?.aborted).toBe(true);
});
