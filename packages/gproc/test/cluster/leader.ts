// A node in a process of its own, which owns a name and a counter until it is killed.
import { createNode } from "@rollcall/cluster";
import { createGlobalGproc } from "@rollcall/gproc/cluster";
import { redisBackend } from "@rollcall/redis";

const [url, lease] = process.argv.slice(2);
const node = createNode({ backend: redisBackend(url), name: "leader", lease: Number(lease) });
const gproc = createGlobalGproc(node);
await node.start();
const { owner } = await gproc.names.registerOrSpawn("leader", () => new Promise(() => {}), "term 1");
await gproc.counters.register("jobs", owner, 3);
process.on("disconnect", () => process.exit());
process.send("leading");
