import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Redis } from "ioredis";
import { freePort, HOST } from "./ports.js";
import { findProgram } from "./programs.js";

/** How a server differs from one that listens on loopback and saves nothing. */
export interface RedisServerOptions {
  /** Further lines of its configuration file. */
  readonly config?: readonly string[];
  /** The password of its default user. */
  readonly password?: string;
  /** Runs it as a Sentinel. */
  readonly sentinel?: boolean;
}

/** A redis-server in a directory of its own. It is killed if this process exits first. */
export interface RedisServer {
  /** Its address on loopback. */
  readonly host: string;
  /** The port that it listens on, also after a restart. */
  readonly port: number;
  /** Its URL, without the password. */
  readonly url: string;
  /** Runs one command on a connection of its own. */
  command(name: string, ...args: (string | number | Buffer)[]): Promise<unknown>;
  /** Kills it, keeping its directory for `restart`. */
  kill(): Promise<void>;
  /** Kills it if it runs, and starts it again: empty, unless it was told to SAVE. */
  restart(): Promise<void>;
  /** Kills it and removes its directory. */
  stop(): Promise<void>;
}

const START_TIMEOUT = 20_000;
const ATTEMPTS = 3;
const running = new Set<ChildProcess>();

process.once("exit", () => {
  for (const child of running) child.kill("SIGKILL");
});

/** Starts a real redis-server on a free loopback port, and settles once it takes commands. */
export async function startRedis(options: RedisServerOptions = {}): Promise<RedisServer> {
  for (let attempt = 1; ; attempt++) {
    const server = createServer(await freePort(), options);
    try {
      await server.restart();
      return server;
    } catch (error) {
      await server.stop();
      // Another program can take the port between its being found free and being bound.
      if (attempt === ATTEMPTS || !String(error).includes("Address already in use")) throw error;
    }
  }
}

function createServer(
  port: number,
  { config = [], password, sentinel = false }: RedisServerOptions,
): RedisServer {
  const directory = mkdtempSync(join(tmpdir(), "rollcall-redis-"));
  const file = join(directory, "redis.conf");
  const lines = [`port ${port}`, `bind ${HOST}`, `dir ${JSON.stringify(directory)}`];
  if (!sentinel) lines.push('save ""', "repl-diskless-sync-delay 0");
  if (password !== undefined) lines.push(`requirepass ${JSON.stringify(password)}`);
  writeFileSync(file, `${[...lines, ...config].join("\n")}\n`);
  let child: ChildProcess | undefined;

  async function kill(): Promise<void> {
    if (child === undefined || !running.has(child)) return;
    child.kill("SIGKILL");
    await once(child, "exit");
  }

  return {
    host: HOST,
    port,
    url: `redis://${HOST}:${port}`,
    async command(name, ...args) {
      const client = new Redis({ host: HOST, port, password, retryStrategy: null, enableReadyCheck: false });
      // The command's own rejection says what went wrong.
      client.on("error", () => {});
      try {
        return await client.call(name, ...args);
      } finally {
        client.disconnect();
      }
    },
    kill,
    async restart() {
      await kill();
      child = launch(sentinel ? [file, "--sentinel"] : [file]);
      await ready(child);
    },
    async stop() {
      await kill();
      rmSync(directory, { recursive: true, force: true });
    },
  };
}

function launch(args: readonly string[]): ChildProcess {
  const program = findProgram("redis-server");
  if (program === undefined) throw new Error("redis-server was not found. Install it, or set REDIS_SERVER.");
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "pipe"] });
  running.add(child);
  child.once("exit", () => running.delete(child));
  return child;
}

function ready(child: ChildProcess): Promise<void> {
  return new Promise((resolve, reject) => {
    let output: string | undefined = "";
    const fail = (why: string): void => {
      clearTimeout(timer);
      reject(new Error(`redis-server ${why}:\n${output}`));
    };
    const timer = setTimeout(() => fail("did not start in time"), START_TIMEOUT);
    // Reading goes on after the start, or a full pipe would stop the server.
    const read = (bytes: Buffer): void => {
      if (output === undefined) return;
      output += bytes;
      if (!/Ready to accept connections|Sentinel ID is/.test(output)) return;
      output = undefined;
      clearTimeout(timer);
      resolve();
    };
    child.stdout?.on("data", read);
    child.stderr?.on("data", read);
    child.once("error", (error) => fail(`could not be run (${error.message})`));
    child.once("close", () => fail("exited"));
  });
}
