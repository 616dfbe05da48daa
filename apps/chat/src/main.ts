import { stop } from "@rollcall/actor";
import { exited } from "@rollcall/process";
import { localRegistries } from "./local.js";
import { type Options, parseOptions, usage } from "./options.js";
import type { Registries } from "./registries.js";
import { startChat } from "./server.js";

/** One line on why the chat cannot run. A supervisor wraps what its child threw. */
function explain(error: Error & { code?: string; port?: number }): string {
  if (error.code === "INIT_FAILED" && error.cause instanceof Error) return explain(error.cause);
  if (error.code === "EADDRINUSE") return `port ${error.port} is in use. Choose another with --port.`;
  return error.message.replaceAll("\n", " ");
}

async function registriesFor({ redis, lease }: Options): Promise<Registries> {
  if (redis === undefined && lease === undefined) return localRegistries();
  const { clusterRegistries } = await import("./cluster.js");
  return clusterRegistries(redis, lease);
}

async function main(): Promise<void> {
  const options = parseOptions(process.argv.slice(2));
  if (options.help) return console.log(usage);
  const registries = await registriesFor(options);
  const { tree, url } = await startChat(registries, options.host, options.port);
  for (const signal of ["SIGTERM", "SIGINT"]) process.on(signal, () => void stop(tree));
  console.log(`The chat is at ${url}${registries.node === undefined ? "" : ` on node ${registries.node}`}`);
  const reason = await exited(tree.owner);
  if (reason.kind !== "normal") throw new Error("its supervisor gave up.");
}

main().catch((error) => {
  console.error(`chat: ${explain(error)}`);
  process.exitCode = 1;
});
