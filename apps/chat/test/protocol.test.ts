import { expect, test } from "vitest";
import { connect, launch, serve, statsOf } from "./server.js";

async function pair(room = "lobby") {
  const server = await serve();
  const [ada, bob] = [await connect(server.url), await connect(server.url)];
  await ada.join(room, "ada");
  await bob.join(room, "bob");
  return { ...server, ada, bob };
}

test("two people talk, see each other come and go, and are counted", async () => {
  const { url, ada, bob } = await pair();
  await ada.sees("lobby", "ada", "bob");
  ada.say("lobby", "hello");
  const message = { type: "message", room: "lobby", seq: 1, nick: "ada", text: "hello" };
  expect([await ada.next("message"), await bob.next("message")]).toEqual([message, message]);
  expect(await statsOf(url)).toEqual({ connections: 2, rooms: 1, messages: 1 });

  bob.send({ type: "leave", room: "lobby" });
  await ada.sees("lobby", "ada");
  ada.say("lobby", "alone");
  await ada.hears("alone");
  expect((await bob.join("lobby", "robert")).history.map(({ text }) => text)).toEqual(["hello", "alone"]);
  expect(bob.frames.filter(({ type }) => type === "message")).toHaveLength(1);
  ada.socket.close();
  await bob.sees("lobby", "robert");
  expect(await statsOf(url)).toEqual({ connections: 1, rooms: 1, messages: 2 });
});

test("a burst of 200 arrives once and in order, and the last 100 are the history", async () => {
  const { url, ada } = await pair();
  const eve = await connect(url);
  const texts = Array.from({ length: 200 }, (_, n) => `line ${n}`);
  for (const nick of ["eve", "eve"]) eve.send({ type: "join", room: "lobby", nick });
  for (const text of texts) eve.say("lobby", text);
  for (const client of [ada, eve]) {
    await client.hears("line 199");
    const heard = client.frames.filter(({ type }) => type === "message");
    expect(heard.map(({ seq, text }) => [seq, text])).toEqual(texts.map((text, n) => [n + 1, text]));
  }
  const { history, members } = await ada.join("lobby", "ada");
  expect([history.map(({ text }) => text), members]).toEqual([texts.slice(100), ["ada", "bob", "eve"]]);
});

test("names that differ in case, outer spaces or composition are one room", async () => {
  const { ada } = await pair();
  for (const spellings of [
    ["café", "  CAFE\u0301 "],
    ["Straße", "STRASSE", "STRAẞE"],
    ["ΟΔΟΣ", "οδοσ"],
  ]) {
    const rooms = new Set();
    for (const spelling of spellings) rooms.add((await ada.join(spelling, "ada")).room);
    expect(rooms.size).toBe(1);
  }
  expect((await ada.join("__proto__", "ada")).members).toEqual(["ada"]);
});

test("each bad frame gets one error, and the connection stays open", async () => {
  const { ada } = await pair();
  const wrong = [
    null,
    [],
    { type: "shout", room: "lobby" },
    { type: "join", room: "lobby" },
    { type: "join", room: " ", nick: "ada" },
    { type: "join", room: "x".repeat(129), nick: "ada" },
    { type: "join", room: "lobby", nick: "a\nb" },
    { type: "say", room: "lobby", text: 7 },
    { type: "say", room: "lobby", text: "\ud800" },
    { type: "leave", room: ["lobby"] },
  ];
  for (const frame of wrong) ada.send(frame);
  ada.socket.send("{");
  ada.socket.send(Buffer.from('{"type":"leave","room":"lobby"}'));
  ada.say("elsewhere", "hello");
  ada.say("lobby", "still here");
  await ada.hears("still here");
  const codes = ada.frames.filter(({ type }) => type === "error").map(({ code }) => code);
  expect(codes).toEqual([...Array(wrong.length + 2).fill("BAD_FRAME"), "NOT_IN_ROOM"]);
});

test("a connection may be in 100 rooms", async () => {
  const { ada } = await pair();
  for (let n = 1; n < 100; n++) await ada.join(`room ${n}`, "ada");
  ada.send({ type: "join", room: "one more", nick: "ada" });
  expect(await ada.next("error")).toMatchObject({ code: "TOO_MANY_ROOMS" });
  ada.send({ type: "leave", room: "lobby" });
  await ada.join("one more", "ada");
});

test("a frame over 64 KiB closes that connection alone", async () => {
  const { ada, bob } = await pair();
  const largest = "x".repeat(65_536 - JSON.stringify({ type: "say", room: "lobby", text: "" }).length);
  ada.say("lobby", largest);
  await bob.hears(largest);
  ada.say("lobby", `${largest}x`);
  expect(await ada.closed).toBe(1009);
  await bob.sees("lobby", "bob");
});

test("a reader that is too slow is closed alone", async () => {
  const { url, ada, bob } = await pair();
  bob.socket.pause();
  for (let n = 0; n < 1000 && (await statsOf(url)).connections === 2; n++) {
    ada.say("lobby", "x".repeat(60_000));
    await ada.next("message|error");
  }
  await ada.sees("lobby", "ada");
  const late = await connect(url);
  expect((await late.join("lobby", "late")).history).toHaveLength(100);
  ada.say("lobby", "welcome");
  await late.hears("welcome");
});

test("a flood is refused frame by frame, and harms nobody else", async () => {
  const { ada, bob } = await pair();
  for (let n = 0; n < 2000; n++) ada.say("lobby", "spam");
  expect(await ada.next("error")).toMatchObject({ code: "RATE_LIMITED" });
  bob.say("lobby", "hello");
  await ada.hears("hello");
});

test("a foreign Origin is refused, and the page's own is accepted", async () => {
  const { url } = await serve();
  for (const origin of ["http://example.com", "null", "http://127.0.0.1:1", `${url}.example.com`]) {
    await expect(connect(url, { origin })).rejects.toThrow("403");
  }
  await (await connect(url, { origin: url })).join("lobby", "ada");
  expect((await fetch(`${url}/package.json`)).status).toBe(404);
});

test("SIGTERM closes connections in order and exits cleanly, even past one that does not answer", async () => {
  const { child, ended, ada, bob } = await pair();
  bob.socket.pause();
  child.kill("SIGTERM");
  expect(await ada.closed).toBe(1001);
  expect(await ended).toMatchObject({ code: 0, stderr: "" });
});

test("--help, a bad option and a busy port each get a clear answer", async () => {
  const { port } = new URL((await serve()).url);
  expect(await launch(["--help"]).ended).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("--port"),
  });
  expect((await launch(["--port", "http"]).ended).stderr).toMatch(/^chat: --port takes .*\n$/);
  expect(await launch(["--port", port]).ended).toEqual({
    code: 1,
    stdout: "",
    stderr: `chat: port ${port} is in use. Choose another with --port.\n`,
  });
});
