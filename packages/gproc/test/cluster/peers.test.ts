import { stop } from "@rollcall/actor";
import { createGproc } from "@rollcall/gproc";
import { connectGproc } from "@rollcall/gproc/cluster";
import { kill } from "@rollcall/process";
import { expect, onTestFinished, test } from "vitest";
import { coded, parties } from "../party.js";
import { onEachBackend } from "./nodes.js";

onEachBackend((cluster) => {
  async function connected() {
    const { nodes, sync } = await cluster();
    const locals = nodes.map(() => createGproc());
    const peers = nodes.map((node, index) => connectGproc(node, locals[index]));
    const running = await Promise.all(peers.map((peer) => peer.start()));
    onTestFinished(() => Promise.all(running.map((child) => stop(child))));
    await sync();
    return { nodes, locals, a: peers[0], running };
  }

  test("a wait on one node, or on any of several, ends when a local name is registered there", async () => {
    const { a, locals } = await connected();
    const [x] = await parties(1);
    const waits = [a.waitFor("c", "k"), a.waitForAny(["b", "c", "no such node"], "k")];
    locals[2].names.register("k", x.inbox, 7);
    const found = await Promise.all(waits);
    expect(found.map(({ node, value }) => [node, value])).toEqual([
      ["c", 7],
      ["c", 7],
    ]);
    found[0].owner.send("hello");
    expect(await x.next()).toBe("hello");
  });

  test("a wait fails at its timeout, or as soon as no node can answer", async () => {
    const { a, nodes, locals, running } = await connected();
    await expect(a.waitFor("b", "k", { timeout: 10 })).rejects.toEqual(coded("TIMEOUT"));
    await expect(a.waitFor("nobody", "k")).rejects.toEqual(coded("NODE_UNREACHABLE"));
    await expect(a.waitForAny([], "k")).rejects.toEqual(coded("INVALID_ARGUMENT"));
    const waiting = a.waitForAny(["b", "c"], "k").catch((error) => error);
    const interrupted = a.waitFor("b", "k").catch((error) => error);
    // Requests keep their order, so the answer to this one shows that those before it are waiting.
    locals[1].names.register("other", running[1]);
    await a.waitFor("b", "other");
    await stop(running[1]);
    expect(await interrupted).toEqual(coded("NOT_SERVED"));
    await expect(a.waitFor("b", "k")).rejects.toEqual(coded("NOT_SERVED"));
    await nodes[2].stop();
    expect(await waiting).toEqual(coded("NODE_UNREACHABLE"));
  });

  test("a waiter is sent one event, unless its wait was cancelled or it has exited", async () => {
    const { a, locals } = await connected();
    const [x, waiter, dead] = await parties(3);
    expect(a.demonitor(a.notifyWhenRegistered("b", "k", waiter.inbox))).toBe(true);
    const orphan = a.notifyWhenRegistered("b", "k", dead.inbox);
    kill(dead.pid);
    const monitor = a.notifyWhenRegistered("b", "k", waiter.inbox);
    locals[1].names.register("k", x.inbox, 7);
    expect(await waiter.next()).toMatchObject({ type: "registered", monitor, key: "k", value: 7 });
    expect([a.demonitor(monitor), a.demonitor(orphan)]).toEqual([false, false]);
    a.notifyWhenRegistered("nobody", "k", waiter.inbox);
    expect(await waiter.next()).toMatchObject({ type: "failed", error: coded("NODE_UNREACHABLE") });
  });

  test("a broadcast reaches the local holders of the other nodes, or of those named, in order", async () => {
    const { a, locals } = await connected();
    const holders = await parties(3);
    for (const [index, { properties }] of locals.entries()) properties.register("p", holders[index].inbox);
    a.broadcast("properties", "p", 1);
    a.broadcast("properties", "p", 2, ["a", "c"]);
    a.broadcast("properties", "p", 3, ["a", "b", "c"]);
    const heard = await Promise.all(holders.map(async ({ next }) => [await next(), await next()]));
    expect(heard).toEqual([
      [2, 3],
      [1, 3],
      [1, 2],
    ]);
    expect(() => a.broadcast("env", "p", 1)).toThrow(coded("INVALID_ARGUMENT"));
  });
});
