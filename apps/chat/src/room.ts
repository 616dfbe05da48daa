import { actor, type Context, type Startable } from "@rollcall/actor";
import type { GroupEvent } from "@rollcall/group-registry";
import type { MaybePromise, Pid, ReplyTo, Subject } from "@rollcall/process";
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
  | { type: "lostTouch"; pid: Pid }
  | { type: "callRoll" }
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
  /** The connections on other nodes that have lost nothing since they last said what they had seen. */
  readonly inTouch: Set<Pid>;
  callingRoll: boolean;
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

  function announce(state: State): void {
    state.announcing = false;
    const frame = encode({ type: "presence", room: name, members: [...state.nicks.values()], node });
    members.publish(name, { type: "presence", room: name, frame });
  }

  function callRollSoon(state: State, context: Context<RoomMessage>): void {
    if (!state.callingRoll) context.startTimer("callRoll", 250, { type: "callRoll" });
    state.callingRoll = true;
  }

  /** A roll call can be lost like anything else, so it is repeated until every member has answered or left. */
  function callRoll(state: State, context: Context<RoomMessage>): void {
    state.callingRoll = false;
    for (const member of members.members(name)) {
      if (state.nicks.has(member) && !outOfTouch(state, member)) continue;
      member.send(rollCall);
      callRollSoon(state, context);
    }
  }

  function outOfTouch({ inTouch }: State, { owner }: Member): boolean {
    return owner.node !== undefined && !inTouch.has(owner);
  }

  /** Any loss between two nodes ends the monitors between them, which is how the room hears of it. */
  function keepInTouch(state: State, member: Member, context: Context<RoomMessage>): void {
    if (!outOfTouch(state, member)) return;
    state.inTouch.add(member.owner);
    context.self.monitor(member.owner);
    announceSoon(state, context);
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
      const state: State = {
        history: home.restored ?? [],
        nicks: new Map(),
        inTouch: new Set(),
        callingRoll: false,
        announcing: false,
      };
      context.select(context.selector.selectMonitors(({ pid }) => ({ type: "lostTouch", pid })));
      stats.countLive("rooms", context.self.pid);
      context.setReceiveTimeout(IDLE, { type: "idle" });
      members.watch(name, context.inbox);
      members.publish(name, rollCall);
      callRollSoon(state, context);
      announceSoon(state, context, 50);
      return state;
    },
    async handle(state, message, context) {
      switch (message.type) {
        case "say":
          message.replyTo.send(await say(state, message.nick, message.text));
          break;
        case "enter": {
          keepInTouch(state, message.member, context);
          const present = new Map(state.nicks).set(message.member, message.nick);
          message.replyTo.send({ history: state.history, members: [...present.values()], node });
          noteNick(state, message.member, message.nick, context);
          break;
        }
        case "here":
          keepInTouch(state, message.member, context);
          sendMissed(state, message.member, message.seen);
          noteNick(state, message.member, message.nick, context);
          break;
        case "join":
          message.member.send(rollCall);
          callRollSoon(state, context);
          announceSoon(state, context);
          break;
        case "leave":
          state.nicks.delete(message.member);
          announceSoon(state, context);
          break;
        case "lostTouch":
          state.inTouch.delete(message.pid);
          callRollSoon(state, context);
          break;
        case "callRoll":
          callRoll(state, context);
          break;
        case "announce":
          announce(state);
          break;
        case "idle":
          // Through the registry, so that whoever comes meanwhile reaches a successor. A failure waits for next time.
          if (members.count(name) === 0) rooms.stop(name).catch(() => {});
      }
      return state;
    },
  });
}
