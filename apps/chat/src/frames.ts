import { RollcallError } from "@rollcall/process";

/** What a client may send. */
export type ClientFrame =
  | { type: "join"; room: string; nick: string }
  | { type: "say"; room: string; text: string }
  | { type: "leave"; room: string };

/** One message of a room's history. */
export interface Line {
  seq: number;
  nick: string;
  text: string;
}

/** What the server sends. `node` names the node that hosts the room. */
export type ServerFrame =
  | { type: "joined"; room: string; history: Line[]; members: string[]; node: string }
  | ({ type: "message"; room: string } & Line)
  | { type: "presence"; room: string; members: string[]; node: string }
  | { type: "error"; code: Refusal["code"]; message: string };

/** Becomes an `error` frame. The connection stays open. */
export class Refusal extends RollcallError {
  declare readonly code: "BAD_FRAME" | "RATE_LIMITED" | "NOT_IN_ROOM" | "TOO_MANY_ROOMS" | "UNAVAILABLE";
}

export function encode(frame: ServerFrame): string {
  return JSON.stringify(frame);
}

/** Throws a `Refusal` for anything but a well-formed frame. */
export function decode(json: string): ClientFrame {
  const fields = parse(json);
  switch (fields?.type) {
    case "join":
      return { type: "join", room: roomName(fields.room), nick: name("nick", fields.nick, 64) };
    case "say":
      return { type: "say", room: roomName(fields.room), text: text("text", fields.text) };
    case "leave":
      return { type: "leave", room: roomName(fields.room) };
    default:
      throw new Refusal("BAD_FRAME", 'Send a JSON object, as text, whose type is "join", "say" or "leave".');
  }
}

function parse(json: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

function text(field: string, value: unknown): string {
  // Half a surrogate pair has no UTF-8 form, so other nodes would show a different text.
  if (typeof value === "string" && value.trim() !== "" && !/\p{Surrogate}/u.test(value)) return value;
  throw new Refusal("BAD_FRAME", `The ${field} must be a string of Unicode text that is not blank.`);
}

function name(field: string, value: unknown, longest: number): string {
  const trimmed = text(field, value).trim().normalize();
  if (trimmed.length <= longest && !/\p{Control}/u.test(trimmed)) return trimmed;
  throw new Refusal("BAD_FRAME", `The ${field} must be one line of at most ${longest} characters.`);
}

/** Going through upper case also joins spellings such as "Straße" and "STRASSE". */
function roomName(value: unknown): string {
  const folded = text("room", value).normalize("NFD").toLowerCase().toUpperCase().toLowerCase();
  return name("room", folded, 128);
}
