import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { WebSocket } from "ws";

const root = fileURLToPath(new URL("../../..", import.meta.url));

/** Runs one of the chat's programs from its sources, until the test ends. */
export function launch(args: string[], program = "main", env = process.env) {
  const child = spawn(process.execPath, ["--import", "tsx", `apps/chat/src/${program}.ts`, ...args], {
    cwd: root,
    env,
  });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].on("data", (data) => {
      output[stream] += data;
    });
  }
  const ended = once(child, "close").then(([code]) => ({ code, ...output }));
  onTestFinished(async () => {
    child.kill(program === "main" ? "SIGKILL" : "SIGTERM");
    await ended;
  });
  const urls = (count: number) =>
    new Promise<string[]>((resolve, reject) => {
      child.stdout.on("data", () => {
        const found = output.stdout.match(/http:\/\/\S+(?=\s)/g) ?? [];
        if (found.length >= count) resolve(found);
      });
      ended.then(({ stderr }) => reject(new Error(`The chat ended: ${stderr}`)));
    });
  return { child, output, ended, urls };
}

export async function serve(...args: string[]) {
  const launched = launch(["--port", "0", ...args]);
  const [url] = await launched.urls(1);
  return { ...launched, url };
}

export async function statsOf(url: string) {
  return (await fetch(`${url}/stats`)).json();
}

export async function connect(url: string, options = {}) {
  const socket = new WebSocket(`${url.replace("http", "ws")}/ws`, options);
  onTestFinished(() => socket.terminate());
  const frames = [];
  const unread = [];
  socket.on("message", (data) => {
    frames.push(JSON.parse(String(data)));
    unread.push(frames.at(-1));
  });
  const closed = new Promise((resolve) => socket.on("close", resolve));
  await once(socket, "open");
  socket.on("error", () => {});

  const send = (frame: unknown) => socket.send(JSON.stringify(frame));
  /** The first frame of that type, not given before, that passes the check. */
  async function next(type: string, check = (_frame) => true) {
    for (;;) {
      const at = unread.findIndex((frame) => type.split("|").includes(frame.type) && check(frame));
      if (at >= 0) return unread.splice(at, 1)[0];
      await once(socket, "message");
    }
  }
  return {
    socket,
    frames,
    closed,
    send,
    next,
    join(room: string, nick: string) {
      send({ type: "join", room, nick });
      return next("joined");
    },
    say: (room: string, text: string) => send({ type: "say", room, text }),
    hears: (text: string) => next("message", (frame) => frame.text === text),
    /** Resolves once the latest word on the room's members is exactly these nicks. */
    async sees(room: string, ...nicks: string[]) {
      for (;;) {
        const latest = frames.findLast((frame) => frame.room === room && frame.members);
        if (String(latest?.members.toSorted()) === String(nicks)) return latest;
        await once(socket, "message");
      }
    },
  };
}
