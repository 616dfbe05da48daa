import { actor, type Context, type Startable } from "@rollcall/actor";
import { now, onExit, RollcallError, type Subject } from "@rollcall/process";
import { type ClientFrame, decode, encode, Refusal } from "./frames.js";
import type { Peer } from "./peer.js";
import type { Registries } from "./registries.js";
import type { Delivery, Welcome } from "./room.js";

const MAX_ROOMS = 100;
/** Milliseconds for which a join outwaits a `say`. */
const JOIN_GRACE = 30_000;

type Message = Delivery | { type: "frame"; json: string } | { type: "closed" };

/** This connection's place in one room. `seen` is the last `seq` that its client was sent. */
interface Seat {
  readonly nick: string;
  seen: number;
}

/** Serves one client: its frames go to rooms, and what rooms deliver goes to it. */
export function connection(registries: Registries, peer: Peer): Startable<Subject<Message>> {
  const { members, rooms, stats, patience } = registries;
  const seats = new Map<string, Seat>();

  /** Entering twice does no harm, so it is tried again while this node rejoins or the room moves. */
  async function enter(room: string, nick: string, { self, inbox }: Context<Message>): Promise<Welcome> {
    for (const deadline = now() + patience + JOIN_GRACE; ; await self.sleep(100)) {
      try {
        if (members.count(room, inbox) === 0) await members.join(room, inbox);
        return await self.call(
          rooms.ref(room),
          { type: "enter", member: inbox, nick },
          { timeout: patience },
        );
      } catch (error) {
        if (!(error instanceof RollcallError)) throw error;
        if (now() < deadline) continue;
        if (!seats.has(room)) leave(room, inbox);
        throw new Refusal("UNAVAILABLE", `The room "${room}" did not answer. Try again.`);
      }
    }
  }

  /** Deliveries wait in the mailbox meanwhile, so none comes before `joined`. */
  async function join(room: string, nick: string, context: Context<Message>): Promise<void> {
    if (!seats.has(room) && seats.size >= MAX_ROOMS) {
      throw new Refusal("TOO_MANY_ROOMS", `A connection may be in ${MAX_ROOMS} rooms. Leave one first.`);
    }
    const welcome = await enter(room, nick, context);
    seats.set(room, { nick, seen: welcome.history.at(-1)?.seq ?? 0 });
    peer.send(encode({ type: "joined", room, ...welcome }));
  }

  function leave(room: string, member: Subject<Delivery>): void {
    seats.delete(room);
    // It takes effect here at once, and shared groups go on telling the other nodes until they have heard.
    Promise.resolve(members.leave(room, member)).catch(() => {});
  }

  async function obey(frame: ClientFrame, context: Context<Message>): Promise<void> {
    const { room } = frame;
    if (frame.type === "join") return join(room, frame.nick, context);
    const seat = seats.get(room);
    if (seat === undefined) throw new Refusal("NOT_IN_ROOM", `Join the room "${room}" first.`);
    if (frame.type === "leave") return leave(room, context.inbox);
    // Not awaited, so that a room which is slow to answer holds up no other. A ref keeps the order.
    context.self
      .call(rooms.ref(room), { type: "say", nick: seat.nick, text: frame.text }, { timeout: patience })
      .catch(() => peer.refuse(new Refusal("UNAVAILABLE", `"${room}" did not confirm your message.`)));
  }

  function deliver(delivery: Delivery, member: Subject<Delivery>): void {
    const seat = seats.get(delivery.room);
    if (seat === undefined) return;
    if (delivery.type === "presence") {
      peer.send(delivery.frame);
    } else if (delivery.type === "rollCall" || delivery.previous > seat.seen) {
      // The room answers with whatever this connection has missed.
      rooms.ref(delivery.room).send({ type: "here", member, ...seat });
    } else if (delivery.seq > seat.seen) {
      seat.seen = delivery.seq;
      peer.send(delivery.frame);
    }
  }

  async function receive(json: string, context: Context<Message>): Promise<void> {
    try {
      await obey(decode(json), context);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      peer.refuse(error);
    }
  }

  return actor<void, Message>({
    label: "connection",
    mailbox: { limit: 50_000, overflow: "exit" },
    init({ self, inbox }) {
      stats.countLive("connections", self.pid);
      onExit(self.pid, () => peer.cut());
      peer.listen(
        (json) => inbox.send({ type: "frame", json }),
        () => inbox.send({ type: "closed" }),
      );
    },
    handle(_, message, context) {
      if (message.type === "frame") return receive(message.json, context);
      return message.type === "closed" ? context.stop() : deliver(message, context.inbox);
    },
    terminate: () => peer.close(),
  });
}
