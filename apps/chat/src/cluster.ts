import { createNode } from "@rollcall/cluster";
import { createGlobalGproc } from "@rollcall/gproc/cluster";
import { createSharedGroupRegistry } from "@rollcall/group-registry/cluster";
import { redisBackend } from "@rollcall/redis";
import { createSworm } from "@rollcall/sworm";
import type { Line } from "./frames.js";
import type { Registries } from "./registries.js";
import { type Delivery, type RoomMessage, room } from "./room.js";
import { createStats } from "./stats.js";

/** The registries of one node of a chat that runs on several. The actors are the same as on one. */
export function clusterRegistries(redis: string | undefined, lease: number | undefined): Registries {
  const backend = redis === undefined ? undefined : redisBackend(redis);
  const node = createNode({ backend, namespace: "chat", lease });
  const members = createSharedGroupRegistry<Delivery, string>(node, "members");
  const stats = createStats(createGlobalGproc(node, "stats"));
  const rooms = createSworm<string, RoomMessage, Line[]>(node, "rooms", {
    worker: (name, home) => room(registries, name, home),
  });
  const registries: Registries = {
    children: [node, members, stats, rooms],
    rooms,
    members,
    stats,
    node: node.name,
    // One lease for a dead node's rooms to be given up, and one for an engine that has lost its data.
    patience: 2 * node.lease + 2000,
  };
  return registries;
}
