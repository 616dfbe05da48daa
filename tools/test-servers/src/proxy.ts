import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";
import { HOST, listen } from "./ports.js";

/** A TCP proxy in front of one loopback port. */
export interface FaultyProxy {
  /** The port that it listens on. */
  readonly port: number;
  /** Its address, as that of a Redis. */
  readonly url: string;
  /** Closes every connection, and each new one, until `heal`. */
  cut(): void;
  /** Holds back the bytes going one way or both, closing nothing, until `heal`. */
  stall(direction?: "both" | "requests" | "replies"): void;
  /** Carries on, delivering what was held back on connections that are still open. */
  heal(): void;
  /** Closes every connection, and the port. */
  stop(): Promise<void>;
}

/** Starts a proxy on a free loopback port, to `target` on loopback. */
export async function startProxy(target: number): Promise<FaultyProxy> {
  const sockets = new Map<Socket, "requests" | "replies">();
  let fault: "cut" | "both" | "requests" | "replies" | undefined;

  const inflict = (next: typeof fault): void => {
    fault = next;
    for (const [socket, carries] of sockets) {
      if (fault === "cut") socket.destroy();
      else if (fault === "both" || fault === carries) socket.pause();
      else socket.resume();
    }
  };
  const forward = (from: Socket, to: Socket, carries: "requests" | "replies"): void => {
    sockets.set(from, carries);
    from.on("data", (bytes) => to.write(bytes));
    from.on("error", () => to.destroy());
    from.on("close", () => {
      sockets.delete(from);
      to.destroySoon();
    });
  };
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host: HOST, port: target, noDelay: true });
    forward(client, upstream, "requests");
    forward(upstream, client, "replies");
    inflict(fault);
  });
  const port = await listen(server);
  return {
    port,
    url: `redis://${HOST}:${port}`,
    cut: () => inflict("cut"),
    stall: (direction = "both") => inflict(direction),
    heal: () => inflict(undefined),
    async stop() {
      inflict("cut");
      if (server.listening) await once(server.close(), "close");
    },
  };
}
