import { freePort, requireProgram, startProxy, startRedis } from "@rollcall/test-servers";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { connect, launch, serve, statsOf } from "./server.js";

const LEASE = 2000;
const NICKS = ["ada", "bob", "eve"];
const patiently = { timeout: 30_000, interval: 50 };
const eventually = (read) => expect.poll(read, patiently);

async function redisForTest() {
  const redis = await startRedis();
  onTestFinished(() => redis.stop());
  return redis;
}

/** Three nodes with one person each, all in the lobby. The lobby's host comes first. */
async function trio(lease = LEASE) {
  const redis = await redisForTest();
  const people = await Promise.all(
    NICKS.map(async (nick) => {
      const proxy = await startProxy(redis.port);
      onTestFinished(proxy.stop);
      const server = await serve("--redis", proxy.url, "--lease", `${lease}`);
      const node = server.output.stdout.match(/on node (\S+)/)[1];
      return { ...server, ...(await connect(server.url)), nick, node, proxy };
    }),
  );
  for (const person of people) await person.join("lobby", person.nick);
  const [{ node }] = await Promise.all(people.map((person) => person.sees("lobby", ...NICKS)));
  people.sort((a, b) => Number(b.node === node) - Number(a.node === node));
  expect(people[0].node).toBe(node);
  await talk(people, "before");
  return { redis, people };
}

/** Each person says something, again if it is refused, and everyone hears it. */
async function talk(people, topic: string) {
  for (const speaker of people) {
    const text = `${speaker.nick} ${topic}`;
    do speaker.say("lobby", text);
    while ((await speaker.next("message|error", (frame) => frame.code || frame.text === text)).code);
    for (const listener of people) if (listener !== speaker) await listener.hears(text);
  }
}

const messagesOf = ({ frames }) => frames.filter(({ type }) => type === "message");

/** Nobody joined twice, `seq` only grew, and everyone who is still there heard the same messages. */
async function expectOneStory(present, gone = []) {
  const told = new Map();
  for (const person of [...present, ...gone]) {
    expect(person.frames.filter(({ type }) => type === "joined")).toHaveLength(1);
    for (const [index, { seq, text }] of messagesOf(person).entries()) {
      expect(seq).toBeGreaterThan(messagesOf(person)[index - 1]?.seq ?? 0);
      expect(told.get(seq) ?? text).toBe(text);
      told.set(seq, text);
    }
  }
  for (const person of present) await eventually(() => messagesOf(person).length).toBe(told.size);
}

async function expectPresent(people) {
  const nicks = people.map(({ nick }) => nick).sort();
  for (const person of people) {
    await person.sees("lobby", ...nicks);
    await eventually(() => statsOf(person.url)).toMatchObject({ connections: people.length, rooms: 1 });
  }
}

/** Keeps people talking through a fault. What it returns ends that, once every `say` has had its answer. */
function chatter(people) {
  let said = 0;
  const timer = setInterval(() => people[said % people.length].say("lobby", `chatter ${said++}`), 100);
  onTestFinished(() => clearInterval(timer));
  return async () => {
    clearInterval(timer);
    const answers = ({ frames, nick }) =>
      frames.filter((frame) => frame.code || (frame.nick === nick && frame.text.startsWith("chatter")));
    await eventually(() => people.flatMap(answers).length).toBeGreaterThanOrEqual(said);
  };
}

describe.skipIf(!requireProgram("redis-server"))("on several nodes", { timeout: 120_000 }, () => {
  test("/stats counts the cluster, and a node that is stopped hands its room on without a refusal", async () => {
    const { people } = await trio();
    const [host, ...others] = people;
    for (const { url } of people) {
      await eventually(() => statsOf(url)).toEqual({ connections: 3, rooms: 1, messages: 3 });
    }
    const hush = chatter(others);
    host.child.kill("SIGTERM");
    expect([await host.closed, (await host.ended).code]).toEqual([1001, 0]);
    await others[0].next("presence", ({ node }) => node !== host.node);
    await hush();
    await expectPresent(others);
    await expectOneStory(others, [host]);
    expect(others.flatMap(({ frames }) => frames.filter(({ code }) => code))).toEqual([]);
  });

  test("when a room's node is killed, the room moves with its history and its people", async () => {
    const [host, ...others] = (await trio()).people;
    const hush = chatter(others);
    await others[0].hears("chatter 2");
    host.child.kill("SIGKILL");
    await expectPresent(others);
    await hush();
    await talk(others, "after");
    await expectOneStory(others, [host]);
    const { history, node } = await (await connect(others[0].url)).join("lobby", "late");
    expect(history).toEqual(
      messagesOf(others[0])
        .slice(-100)
        .map(({ seq, nick, text }) => ({ seq, nick, text })),
    );
    expect(others.map((other) => other.node)).toContain(node);
  });

  test.each([
    ["the room's node", 0],
    ["another node", 1],
  ])(
    "when %s is paused past its lease, its people stay, catch up and can join meanwhile",
    async (_, index) => {
      const { people } = await trio();
      const paused = people[index];
      const others = people.filter((person) => person !== paused);
      const late = await connect(paused.url);
      paused.child.kill("SIGSTOP");
      paused.say("lobby", "said while paused");
      const joining = late.join("attic", "late");
      await others[0].sees("lobby", ...others.map(({ nick }) => nick).sort());
      await talk(others, "meanwhile");
      paused.child.kill("SIGCONT");
      await paused.hears(`${others[1].nick} meanwhile`);
      await paused.next("message|error", (frame) => frame.code || frame.text === "said while paused");
      expect((await joining).members).toEqual(["late"]);
      for (const person of people) await person.sees("lobby", ...NICKS);
      await talk(people, "after");
      await expectOneStory(people);
      await eventually(() => statsOf(others[0].url)).toMatchObject({ connections: 4, rooms: 2 });
    },
  );

  test("what was lost in a brief disconnect arrives without anyone saying more", async () => {
    const { people } = await trio(8000);
    const [host, cutOff] = people;
    cutOff.proxy.cut();
    host.say("lobby", "into the gap");
    await host.hears("into the gap");
    await host.join("lobby", "zed");
    await host.next("presence", ({ members }) => members.includes("zed"));
    cutOff.proxy.heal();
    await cutOff.hears("into the gap");
    await cutOff.next("presence", ({ members }) => members.includes("zed"));
    expect(cutOff.output.stderr).not.toContain("lease");
  });

  test("when the engine is flushed, everyone carries on", async () => {
    const { redis, people } = await trio();
    const hush = chatter(people);
    await people[0].hears("chatter 2");
    await redis.command("FLUSHALL");
    await talk(people, "after");
    await hush();
    await talk(people, "at last");
    await expectPresent(people);
    await expectOneStory(people);
  });

  test("without the engine a say gets an error, and when it comes back empty everyone carries on", async () => {
    const { redis, people } = await trio();
    await redis.kill();
    for (const person of people) person.say("lobby", `${person.nick} into the void`);
    for (const person of people) expect(await person.next("error")).toMatchObject({ code: "UNAVAILABLE" });
    expect(people.flatMap(messagesOf)).toHaveLength(9);
    await redis.restart();
    await talk(people, "after");
    await expectPresent(people);
    await expectOneStory(people);
    const { history } = await (await connect(people[0].url)).join("lobby", "late");
    expect(history[0].text).toBe(`${people[0].nick} before`);
  });

  test("a seq is not used again even when the engine and every node are lost together", async () => {
    const redis = await redisForTest();
    const seqs = [];
    for (let life = 0; life < 2; life++) {
      const { url, child } = await serve("--redis", redis.url, "--lease", `${LEASE}`);
      const ada = await connect(url);
      await ada.join("lobby", "ada");
      for (let n = 0; n < 100; n++) ada.say("lobby", `line ${n}`);
      seqs.push((await ada.hears("line 0")).seq, (await ada.hears("line 99")).seq);
      child.kill("SIGKILL");
      await redis.restart();
    }
    expect(seqs[2]).toBeGreaterThan(seqs[1]);
  });

  test("a join that arrives while the node is starting waits", async () => {
    const [redis, port] = [await redisForTest(), await freePort()];
    const { output } = launch(["--port", `${port}`, "--redis", redis.url, "--lease", "4000"]);
    const ada = await vi.waitFor(() => connect(`http://127.0.0.1:${port}`), patiently);
    expect(output.stdout).toBe("");
    expect((await ada.join("lobby", "ada")).members).toEqual(["ada"]);
  });

  test("start:cluster starts a Redis and three nodes, and takes them with it", async () => {
    const { urls, child, ended } = launch(["--port", "0"], "start-cluster");
    const addresses = await urls(3);
    const people = await Promise.all(
      addresses.map(async (url, n) => ({ ...(await connect(url)), nick: NICKS[n] })),
    );
    for (const person of people) await person.join("lobby", person.nick);
    await talk(people, "hello");
    child.kill("SIGTERM");
    await Promise.all([ended, ...people.map(({ closed }) => closed)]);
  });
});

test("start:cluster says how to install a Redis that is missing", async () => {
  const { ended } = launch([], "start-cluster", { ...process.env, REDIS_SERVER: "/no/such/redis-server" });
  expect(await ended).toMatchObject({ code: 1, stderr: expect.stringContaining("apt install redis-server") });
});

test("a Redis that is not there gets one line, without its password", async () => {
  const port = await freePort();
  const { code, stderr } = await launch(["--port", "0", "--redis", `redis://:hunter2@127.0.0.1:${port}`])
    .ended;
  expect([code, stderr]).toEqual([1, expect.stringMatching(new RegExp(`^chat: .*127.0.0.1:${port}.*\n$`))]);
  expect(stderr).not.toContain("hunter2");
});

test("with a lease and no Redis, the chat is a cluster of one in memory", async () => {
  const { url, child, ended } = await serve("--lease", "10000");
  const ada = { ...(await connect(url)), nick: "ada" };
  await ada.join("lobby", "ada");
  await talk([ada], "hello");
  await eventually(() => statsOf(url)).toEqual({ connections: 1, rooms: 1, messages: 1 });
  child.kill("SIGTERM");
  expect(await ended).toMatchObject({ code: 0, stderr: "" });
});
