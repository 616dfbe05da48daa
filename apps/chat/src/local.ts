import type { Startable } from "@rollcall/actor";
import { createGproc } from "@rollcall/gproc";
import { createGroupRegistry } from "@rollcall/group-registry";
import { onExit, type Subject } from "@rollcall/process";
import { createRegistry } from "@rollcall/reki";
import type { Line } from "./frames.js";
import type { Registries } from "./registries.js";
import { type Delivery, type RoomMessage, room } from "./room.js";
import { createStats } from "./stats.js";

/** The registries of a chat that runs in one Node process. */
export function localRegistries(): Registries {
  const members = createGroupRegistry<Delivery, string>();
  const rooms = createRegistry({ worker });
  const stats = createStats(createGproc());
  const registries = { children: [members, stats, rooms], rooms, members, stats, patience: 5000 };
  const histories = new Map<string, Line[]>();
  let highestSeq = 0;

  /** Keeps a room's history through a crash, and brings the room back. */
  function worker(name: string): Startable<Subject<RoomMessage>> {
    const recipe = room(registries, name, {
      node: "this server",
      token: highestSeq,
      restored: histories.get(name),
      checkpoint(history) {
        histories.set(name, history);
        highestSeq = Math.max(highestSeq, history.at(-1)?.seq ?? 0);
      },
    });
    return {
      async start(parent) {
        const started = await recipe.start(parent);
        onExit(started.owner, ({ kind }) => {
          if (kind === "shutdown") histories.delete(name);
          else rooms.ref(name).send({ type: "announce" });
        });
        return started;
      },
    };
  }

  return registries;
}
