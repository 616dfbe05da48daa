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
  let boundPort = port;

  const listener = actor({
    label: "listener",
    async init({ self }: Context<never>) {
      onExit(self.pid, () => server.close().closeAllConnections());
      await once(server.listen(boundPort, host), "listening");
      boundPort = (server.address() as AddressInfo).port;
    },
    handle() {},
  });

  // A child that restarts takes the later ones with it, and clients then reconnect and join again.
  const tree = await supervisor({
    strategy: "restForOne",
    children: [...registries.children, connections, listener],
  }).start();

  server.on("error", (error) => console.error(`chat: ${error.message}`));
  server.on("upgrade", (request, socket, head) =>
    sockets.handleUpgrade(request, socket, head, (webSocket) => {
      const peer = new Peer(webSocket);
      const options = { restart: "temporary", shutdown: 1000 } as const;
      const started = tree.child(connections)?.startChild(connection(registries, peer), options);
      if (started === undefined) peer.cut();
      else started.catch(() => peer.cut());
    }),
  );
  return { tree, url: `http://${host.includes(":") ? `[${host}]` : host}:${boundPort}` };
}
