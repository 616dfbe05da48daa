import { once } from "node:events";
import type { WebSocket } from "ws";
import { encode, Refusal } from "./frames.js";
import { rateLimit } from "./rate-limit.js";

/** More than the largest frame, which is a full history of the longest messages. */
const MAX_UNREAD_BYTES = 8 * 1024 * 1024;
const PING_INTERVAL = 30_000;

/** One client's socket, with the limits that keep it from harming the others. */
export class Peer {
  constructor(private readonly socket: WebSocket) {
    // Nothing is read until `listen`. After an error, such as an oversized frame, ws closes the socket itself.
    socket.pause();
    socket.on("error", () => {});
  }

  listen(received: (json: string) => void, closed: () => void): void {
    const { socket } = this;
    if (socket.readyState === socket.CLOSED) {
      closed();
      return;
    }
    const allows = rateLimit(100, 300);
    socket.on("message", (data, isBinary) => {
      if (allows()) received(isBinary ? "" : data.toString());
      else this.refuse(new Refusal("RATE_LIMITED", "That frame was dropped. Send at most 100 a second."));
    });
    let answered = true;
    const heartbeat = setInterval(() => {
      if (answered) socket.ping();
      else this.cut();
      answered = false;
    }, PING_INTERVAL);
    socket.on("pong", () => {
      answered = true;
    });
    socket.on("ping", () => this.cutIfBehind());
    socket.on("close", () => {
      clearInterval(heartbeat);
      closed();
    });
    socket.resume();
  }

  send(frame: string): void {
    this.cutIfBehind();
    if (this.socket.readyState === this.socket.OPEN) this.socket.send(frame);
  }

  refuse({ code, message }: Refusal): void {
    this.send(encode({ type: "error", code, message }));
  }

  async close(): Promise<void> {
    if (this.socket.readyState === this.socket.CLOSED) return;
    this.socket.close(1001, "The server is going away.");
    await once(this.socket, "close").catch(() => {});
  }

  cut(): void {
    this.socket.terminate();
  }

  private cutIfBehind(): void {
    if (this.socket.bufferedAmount > MAX_UNREAD_BYTES) this.cut();
  }
}
