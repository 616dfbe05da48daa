import { actor, type Context, type Startable } from "@rollcall/actor";
import type { GroupEvent } from "@rollcall/group-registry";
import type { MaybePromise, ReplyTo, Subject } from "@rollcall/process";
import { encode, type Line } from "./frames.js";
import type { Registries } from "./registries.js";

const HISTORY = 100;
const IDLE = 10 * 60_000;

type Member = Subject<Delivery>;

/** What a room sends its members. Frames are encoded once, however many get them. */
export type Delivery =
  | { type: "line"; room: string; seq: number; previous: number; frame: string }
  | { type: "presence"; room: string; frame: string }
  | { type: "rollCall"; room: string };

export type RoomMessage =
  | { type: "enter"; member: Member; nick: string; replyTo: ReplyTo<Welcome> }
  | { type: "here"; member: Member; nick: string; seen: number }
  | { type: "say"; nick: string; text: string; replyTo: ReplyTo<void> }
  | { type: "announce" }
  | { type: "idle" }
  | GroupEvent<Delivery, string>;

export interface Welcome {
  history: Line[];
  members: string[];
  node: string;
}

/** Where one start of a room runs, and keeps its history. A sworm gives its workers exactly this. */
export interface Home {
  readonly node: string;
  /** No lower than any `seq` whose history has been lost or forgotten. */
  readonly token: number;
  readonly restored: Line[] | undefined;
  checkpoint(history: Line[]): MaybePromise<void>;
}

interface State {
  history: Line[];
  /** Learnt by a roll call, so a room that has crashed or moved needs nobody to join again. */
  readonly nicks: Map<Member, string>;
  announcing: boolean;
}

/** Numbers, saves and publishes what is said in one room, and announces who is there. */
export function room(registries: Registries, name: string, home: Home): Startable<Subject<RoomMessage>> {
  const { members, rooms, stats } = registries;
  const { node } = home;
  const rollCall: Delivery = { type: "rollCall", room: name };

  function delivery(line: Line, previous: number): Delivery {
    const frame = encode({ type: "message", room: name, ...line });
    return { type: "line", room: name, seq: line.seq, previous, frame };
  }

  /** A larger room waits longer, so that a crowd which arrives together is announced together. */
  function announceSoon(state: State, context: Context<RoomMessage>, delay = members.count(name)): void {
    if (!state.announcing) context.startTimer("announce", Math.min(delay, 1000), { type: "announce" });
    state.announcing = true;
  }

  function announce(state: State, context: Context<RoomMessage>): void {
    state.announcing = false;
    const silent = members.members(name).filter((member) => !state.nicks.has(member));
    for (const member of silent) member.send(rollCall);
    if (silent.length > 0) announceSoon(state, context, 250);
    const frame = encode({ type: "presence", room: name, members: [...state.nicks.values()], node });
    members.publish(name, { type: "presence", room: name, frame });
  }

  /** Only the group says who is a member: a nick from anyone else would never be removed. */
  function noteNick(state: State, member: Member, nick: string, context: Context<RoomMessage>): void {
    if (members.count(name, member) === 0 || state.nicks.get(member) === nick) return;
    state.nicks.set(member, nick);
    announceSoon(state, context);
  }

  async function say(state: State, nick: string, text: string): Promise<void> {
    const previous = state.history.at(-1)?.seq ?? 0;
    const line = { seq: Math.max(previous, home.token) + 1, nick, text };
    state.history = [...state.history.slice(1 - HISTORY), line];
    // Saved before anyone sees it, so that no successor can give its number to another message.
    await home.checkpoint(state.history);
    members.publish(name, delivery(line, previous));
    stats.countMessage();
  }

  function sendMissed({ history }: State, member: Member, seen: number): void {
    const missed = history.filter(({ seq }) => seq > seen);
    for (const [index, line] of missed.entries()) member.send(delivery(line, missed[index - 1]?.seq ?? seen));
  }

  return actor({
    label: `room ${name}`,
    init(context: Context<RoomMessage>): State {
      const state = { history: home.restored ?? [], nicks: new Map(), announcing: false };
      stats.countLive("rooms", context.self.pid);
      context.setReceiveTimeout(IDLE, { type: "idle" });
      members.watch(name, context.inbox);
      members.publish(name, rollCall);
      announceSoon(state, context, 50);
      return state;
    },
    async handle(state, message, context) {
      switch (message.type) {
        case "say":
          message.replyTo.send(await say(state, message.nick, message.text));
          break;
        case "enter": {
          const present = new Map(state.nicks).set(message.member, message.nick);
          message.replyTo.send({ history: state.history, members: [...present.values()], node });
          noteNick(state, message.member, message.nick, context);
          break;
        }
        case "here":
          sendMissed(state, message.member, message.seen);
          noteNick(state, message.member, message.nick, context);
          break;
        case "join":
          message.member.send(rollCall);
          announceSoon(state, context);
          break;
        case "leave":
          state.nicks.delete(message.member);
          announceSoon(state, context);
          break;
        case "announce":
          announce(state, context);
          break;
        case "idle":
          // Through the registry, so that whoever comes meanwhile reaches a successor. A failure waits for next time.
          if (members.count(name) === 0) rooms.stop(name).catch(() => {});
      }
      return state;
    },
  });
}
