import { parseArgs } from "node:util";

export const usage = `Usage: node apps/chat/dist/main.js [options]

  --port PORT   the port to serve on: 4000 by default, 0 for any free one
  --host HOST   the address to serve on: 127.0.0.1 by default
  --redis URL   share rooms with every chat that uses this Redis, such as redis://127.0.0.1:6379
  --lease MS    how long a silent node keeps its rooms: 5000 by default, the same on every node.
                Without --redis, it makes a cluster of one node in memory.
  --help        print this`;

export interface Options {
  readonly help: boolean;
  readonly host: string;
  readonly port: number;
  readonly redis: string | undefined;
  readonly lease: number | undefined;
}

function wholeNumber(option: string, text: string, least: number, most: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new Error(`--${option} takes a whole number from ${least} to ${most}, not ${JSON.stringify(text)}.`);
}

export function parseOptions(args: string[]): Options {
  const { values } = parseArgs({
    // pnpm passes on the "--" of `pnpm start -- --port 5000`.
    args: args[0] === "--" ? args.slice(1) : args,
    options: {
      help: { type: "boolean", short: "h", default: false },
      host: { type: "string", default: "127.0.0.1" },
      port: { type: "string", default: "4000" },
      redis: { type: "string" },
      lease: { type: "string" },
    },
  });
  // Node would take an empty host to mean every address.
  if (values.host === "") throw new Error("--host takes an address, such as 127.0.0.1.");
  const { help, host, port, redis, lease } = values;
  return {
    help,
    host,
    redis,
    port: wholeNumber("port", port, 0, 65_535),
    lease: lease === undefined ? undefined : wholeNumber("lease", lease, 100, 3_600_000),
  };
}
