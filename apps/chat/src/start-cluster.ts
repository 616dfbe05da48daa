import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { extname } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { parseOptions } from "./options.js";

const USAGE = `Usage: pnpm start:cluster [--port 4000] [--host 127.0.0.1] [--lease 3000] [--redis URL]

Starts three nodes of the chat on three ports in a row, and a Redis unless one is given.`;

const NO_REDIS = `redis-server was not found. Install it with "sudo apt install redis-server" or "brew install redis",
or set REDIS_SERVER to its path. "pnpm start" runs the chat without it.`;

const children: ChildProcess[] = [];

/** Resolves with the program's first line that matches, and its process id. */
function launch(program: string, args: string[], ready: RegExp): Promise<string> {
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "inherit"] });
  children.push(child);
  return new Promise((resolve, reject) => {
    createInterface(child.stdout).on(
      "line",
      (line) => ready.test(line) && resolve(`${line} (pid ${child.pid})`),
    );
    child.on("error", reject);
    child.on("close", () => reject(new Error(`${program} ended before it was ready.`)));
  });
}

async function startRedis(): Promise<string> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  const args = ["--port", `${port}`, "--bind", "127.0.0.1", "--save", "", "--dir", tmpdir()];
  await launch(process.env.REDIS_SERVER || "redis-server", args, /Ready to accept connections/).catch(
    (error) => {
      throw error.code === "ENOENT" ? new Error(NO_REDIS) : error;
    },
  );
  const url = `redis://127.0.0.1:${port}`;
  console.log(`Redis is at ${url}`);
  return url;
}

async function main(): Promise<void> {
  const { help, host, port, redis, lease = 3000 } = parseOptions(process.argv.slice(2));
  if (help) return console.log(USAGE);
  const chat = fileURLToPath(new URL(`main${extname(import.meta.url)}`, import.meta.url));
  const shared = ["--host", host, "--lease", `${lease}`, "--redis", redis ?? (await startRedis())];
  const nodes = [0, 1, 2].map((index) => {
    const args = [...process.execArgv, chat, ...shared, "--port", `${port && port + index}`];
    return launch(process.execPath, args, /http:/);
  });
  console.log((await Promise.all(nodes)).join("\n"));
  console.log("Kill a node to watch its rooms move. Ctrl-C stops everything.");
}

// The whole cluster goes at once, so there is nobody to hand a room over to.
process.on("exit", () => {
  for (const child of children) child.kill("SIGKILL");
});
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => process.exit());

main().catch((error) => {
  console.error(`chat: ${error.message}`);
  process.exit(1);
});
