import { parseArgs } from "node:util";

export const usage = `Usage: node apps/chat/dist/main.js [options]

  --port PORT   the port to serve on: 4000 by default, 0 for any free one
  --host HOST   the address to serve on: 127.0.0.1 by default
  --help        print this`;

export interface Options {
  readonly help: boolean;
  readonly host: string;
  readonly port: number;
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
    },
  });
  // Node would take an empty host to mean every address.
  if (values.host === "") throw new Error("--host takes an address, such as 127.0.0.1.");
  return { help: values.help, host: values.host, port: wholeNumber("port", values.port, 0, 65_535) };
}
