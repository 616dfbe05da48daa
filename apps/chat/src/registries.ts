import type { Child } from "@rollcall/actor";
import type { GroupReader } from "@rollcall/group-registry";
import type { Address, MaybePromise, Subject } from "@rollcall/process";
import type { Delivery, RoomMessage } from "./room.js";
import type { Stats } from "./stats.js";

/** All that the chat's actors know of where they run. */
export interface Registries {
  /** What the supervisor starts before it takes connections, in order. */
  readonly children: Child[];
  /** One actor for each room name, started on demand. */
  readonly rooms: { ref(name: string): Address<RoomMessage>; stop(name: string): Promise<boolean> };
  /** The connections in each room. They are kept outside the room, so that they outlast its actor. */
  readonly members: GroupReader<Delivery, string> & {
    join(room: string, member: Subject<Delivery>): MaybePromise<void>;
    leave(room: string, member: Subject<Delivery>): MaybePromise<void>;
  };
  /** The name of this node, in a cluster. */
  readonly node?: string;
  readonly stats: Stats;
  /** Milliseconds within which a room answers, even if it must first be started somewhere else. */
  readonly patience: number;
}
