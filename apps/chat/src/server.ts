import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { actor, type Context, dynamicSupervisor, type Supervisor, supervisor } from "@rollcall/actor";
import { onExit } from "@rollcall/process";
import { WebSocketServer } from "ws";
import { connection } from "./connection.js";
import { Peer } from "./peer.js";
import type { Registries } from "./registries.js";
import { site } from "./site.js";

const MAX_FRAME_BYTES = 64 * 1024;

export interface Chat {
  readonly tree: Supervisor;
  readonly url: string;
}

/** A browser always names the page that opens a socket, and other clients need not. */
function isForeign({ headers: { origin, host } }: IncomingMessage): boolean {
  return origin !== undefined && !(URL.canParse(origin) && new URL(origin).host === host?.toLowerCase());
}

/** Starts the whole tree. It stops from the bottom up: the listener, then connections, then rooms. */
export async function startChat(registries: Registries, host: string, port: number): Promise<Chat> {
  const connections = dynamicSupervisor();
  const sockets = new WebSocketServer({
    noServer: true,
    path: "/ws",
    maxPayload: MAX_FRAME_BYTES,
    clientTracking: false,
    verifyClient: ({ req }, accept) => accept(!isForeign(req), 403),
  });
  const server = createServer(site(registries.stats));
  // The port opens first, so that a client who comes while the node is starting waits instead of being refused.
  await once(server.listen(port, host), "listening");
  const address = { host, port: (server.address() as AddressInfo).port };
  const close = (): void => server.close().closeAllConnections();

  const listener = actor({
    label: "listener",
    async init({ self }: Context<never>) {
      onExit(self.pid, close);
      if (!server.listening) await once(server.listen(address), "listening");
    },
    handle() {},
  });

  // A child that restarts takes the later ones with it, and clients then reconnect and join again.
  const starting = supervisor({
    strategy: "restForOne",
    children: [...registries.children, connections, listener],
  }).start();
  starting.catch(close);

  async function admit(peer: Peer): Promise<void> {
    const options = { restart: "temporary", shutdown: 1000 } as const;
    const started = await (await starting)
      .child(connections)
      ?.startChild(connection(registries, peer), options);
    if (started === undefined) peer.cut();
  }

  server.on("error", (error) => console.error(`chat: ${error.message}`));
  server.on("upgrade", (request, socket, head) =>
    sockets.handleUpgrade(request, socket, head, (webSocket) => {
      const peer = new Peer(webSocket);
      admit(peer).catch(() => peer.cut());
    }),
  );
  return { tree: await starting, url: `http://${host.includes(":") ? `[${host}]` : host}:${address.port}` };
}
