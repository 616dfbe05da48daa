import { stop } from "@rollcall/actor";
import { kill, setCrashReporter } from "@rollcall/process";
import { useVirtualClock, watchForLeaks } from "@rollcall/process/testing";
import { expect, onTestFinished, test } from "vitest";
import { localRegistries } from "../src/local.js";
import { rateLimit } from "../src/rate-limit.js";
import { startChat } from "../src/server.js";
import { connect } from "./server.js";

const MINUTE = 60_000;

async function inProcess() {
  const noLeaks = watchForLeaks();
  const registries = localRegistries();
  const { tree, url } = await startChat(registries, "127.0.0.1", 0);
  onTestFinished(() => stop(tree).then(noLeaks));
  const [ada, bob] = [await connect(url), await connect(url)];
  await ada.join("lobby", "ada");
  await bob.join("lobby", "bob");
  return { ...registries, tree, url, ada, bob };
}

test.each([
  ["is killed", (room) => kill(room.owner)],
  ["throws", (room) => room.send(null)],
])("a room that %s comes back with its history, and its members carry on", async (_, crash) => {
  onTestFinished(setCrashReporter(() => {}));
  const { rooms, url, ada, bob } = await inProcess();
  ada.say("lobby", "before");
  await bob.sees("lobby", "ada", "bob");
  await bob.hears("before");
  crash(rooms.lookup("lobby"));
  ada.socket.close();
  await bob.sees("lobby", "bob");
  bob.say("lobby", "after");
  expect(await bob.hears("after")).toMatchObject({ seq: 2 });
  const welcome = await (await connect(url)).join("lobby", "eve");
  expect(welcome).toMatchObject({
    history: [{ text: "before" }, { text: "after" }],
    members: ["bob", "eve"],
  });
});

test("a member that missed messages gets them, in order", async () => {
  const { members, ada, bob } = await inProcess();
  const { publish } = members;
  members.publish = () => {};
  ada.say("lobby", "missed");
  await ada.join("lobby", "ada");
  members.publish = publish;
  ada.say("lobby", "next");
  await bob.hears("next");
  expect(bob.frames.filter(({ type }) => type === "message")).toMatchObject([{ seq: 1 }, { seq: 2 }]);
});

test("a room stops after ten idle minutes with nobody in it, and its seq goes on growing", async () => {
  const clock = useVirtualClock();
  onTestFinished(clock.restore);
  const { stats, ada, bob } = await inProcess();
  ada.say("lobby", "hello");
  await ada.hears("hello");
  await clock.advance(25 * MINUTE);
  for (const client of [ada, bob]) {
    for (let twice = 0; twice < 2; twice++) client.send({ type: "leave", room: "lobby" });
    await client.next("error");
  }
  await clock.advance(9.9 * MINUTE);
  expect(stats.read().rooms).toBe(1);
  await clock.advance(0.2 * MINUTE);
  expect(stats.read().rooms).toBe(0);
  expect((await ada.join("lobby", "ada")).history).toEqual([]);
  ada.say("lobby", "again");
  expect(await ada.hears("again")).toMatchObject({ seq: 2 });
});

test("when a registry restarts, clients are let go and can come back to the same port", async () => {
  const { members, tree, url, ada } = await inProcess();
  kill(tree.child(members).owner);
  expect(await ada.closed).toBe(1001);
  await expect.poll(() => tree.children().every(({ pid }) => pid), { timeout: 10_000 }).toBe(true);
  expect((await (await connect(url)).join("lobby", "ada")).members).toEqual(["ada"]);
});

test("a rate limit refills at its rate, up to its burst", async () => {
  const clock = useVirtualClock();
  onTestFinished(clock.restore);
  const allows = rateLimit(50, 200);
  const taken = () => Array.from({ length: 1000 }, allows).filter(Boolean).length;
  expect(taken()).toBe(200);
  await clock.advance(1000);
  expect(taken()).toBe(50);
  await clock.advance(MINUTE);
  expect(taken()).toBe(200);
});
