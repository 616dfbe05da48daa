import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { WebSocket } from "ws";
import { quantile } from "../../statistics.js";
import { type Figures, shortened, type Trials, verify } from "../measure.js";
import { exitOnSignals } from "../signals.js";

const ROOM_SIZE = 10;
const WARM_UP = 1000;
const DURATION = 2000;
/** The chat's limit for one connection is higher, so no frame is refused. */
const LEAST_MS_BETWEEN_SAYS = 20;

/** A room whose members take turns: the next one speaks when all have heard the last. */
class Conversation {
  said = 0;
  /** Milliseconds from a say to each of its deliveries. */
  readonly delays: number[] = [];
  private readonly room: string;
  private readonly members: WebSocket[] = [];
  private heard = 0;
  private saidAt = 0;
  private allHeard: () => void = () => {};

  constructor(room: string) {
    this.room = room;
  }

  async join(url: string): Promise<void> {
    const socket = new WebSocket(url);
    await once(socket, "open");
    socket.send(JSON.stringify({ type: "join", room: this.room, nick: `member ${this.members.length}` }));
    this.members.push(socket);
    await new Promise<void>((joined) => {
      socket.on("close", () => verify("a connection", "closed", "open"));
      socket.on("message", (data) => {
        const frame: { type: string; text?: string; message?: string } = JSON.parse(String(data));
        if (frame.type === "error") throw new Error(`The chat refused a frame: ${frame.message}`);
        if (frame.type === "joined") joined();
        else if (frame.type === "message") this.hear(frame.text);
      });
    });
  }

  private hear(text: string | undefined): void {
    verify("the text", text, `line ${this.said}`);
    this.delays.push(performance.now() - this.saidAt);
    if (++this.heard === ROOM_SIZE) this.allHeard();
  }

  async talk(until: number): Promise<void> {
    this.said = this.delays.length = 0;
    while (performance.now() < until) {
      const roundBegan = performance.now();
      for (const speaker of this.members) {
        await new Promise<void>((resolve) => {
          this.allHeard = resolve;
          this.heard = 0;
          this.saidAt = performance.now();
          speaker.send(JSON.stringify({ type: "say", room: this.room, text: `line ${++this.said}` }));
        });
      }
      const early = roundBegan + LEAST_MS_BETWEEN_SAYS - performance.now();
      if (early > 0) await setTimeout(early);
    }
  }

  leave(): void {
    for (const socket of this.members) socket.removeAllListeners("close").terminate();
  }
}

async function converse(url: string, connections: number): Promise<Figures> {
  const rooms = Array.from(
    { length: connections / ROOM_SIZE },
    (_, index) => new Conversation(`room ${index}`),
  );
  for (let member = 0; member < ROOM_SIZE; member++) await Promise.all(rooms.map((room) => room.join(url)));
  const talkFor = async (milliseconds: number): Promise<number> => {
    const started = performance.now();
    await Promise.all(rooms.map((room) => room.talk(started + milliseconds)));
    return (performance.now() - started) / 1000;
  };
  await talkFor(shortened(WARM_UP));
  const seconds = await talkFor(shortened(DURATION));
  for (const room of rooms) room.leave();

  const said = rooms.reduce((sum, room) => sum + room.said, 0);
  const delays = rooms.flatMap((room) => room.delays);
  verify("the number of deliveries", delays.length, said * ROOM_SIZE);
  return {
    said: said / seconds,
    delivered: delays.length / seconds,
    p50: quantile(delays, 0.5) * 1e6,
    p99: quantile(delays, 0.99) * 1e6,
  };
}

export const trials: Trials = {
  async chat(connections) {
    const main = fileURLToPath(new URL("../../chat/dist/main.js", import.meta.url));
    const server = spawn(process.execPath, [main, "--port", "0"], { stdio: ["ignore", "pipe", "inherit"] });
    exitOnSignals();
    process.once("exit", () => server.kill("SIGKILL"));
    for await (const line of createInterface(server.stdout)) {
      const address = line.match(/http:\/\/([^/\s]+)/)?.[1];
      if (address !== undefined) return await converse(`ws://${address}/ws`, connections);
    }
    throw new Error("The chat did not start.");
  },
};
