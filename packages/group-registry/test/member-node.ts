import { actor, type Context, supervisor } from "@rollcall/actor";
import { createNode } from "@rollcall/cluster";
import { createSharedGroupRegistry } from "@rollcall/group-registry/cluster";
import { redisBackend } from "@rollcall/redis";

// A node whose one process joins the given group, and prints what is published to it.
const [url, lease, group] = process.argv.slice(2);
const node = createNode({ backend: redisBackend(url), lease: Number(lease) });
const groups = createSharedGroupRegistry<string>(node);
const member = actor({
  init: ({ inbox }: Context<string>) => groups.join(group, inbox),
  handle: (_, message) => console.log(message),
});
await supervisor({ children: [node, groups, member] }).start();
