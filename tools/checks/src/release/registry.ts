import { createHash } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { Manifest } from "../workspace.js";

export interface Tarball {
  path: string;
  /** As packed: with versions in place of `workspace:`. */
  manifest: Manifest;
}

export interface Registry {
  /** The line of an .npmrc that sends the @rollcall scope here. */
  npmrc: string;
  add(tarball: Tarball): void;
  close(): void;
}

/** A read-only npm registry on loopback, so that packages are installed by name and bring what they declare. */
export async function startRegistry(): Promise<Registry> {
  const bodies = new Map<string, string | Buffer>();
  const server = createServer(({ method, url = "" }, response) => {
    const body = method === "GET" ? bodies.get(decodeURIComponent(url)) : undefined;
    response.writeHead(body === undefined ? 404 : 200, { "cache-control": "no-store" }).end(body ?? "{}");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    npmrc: `@rollcall:registry=${origin}/\n`,
    add({ path, manifest }): void {
      const { name, version } = manifest;
      const bytes = readFileSync(path);
      const integrity = `sha512-${createHash("sha512").update(bytes).digest("base64")}`;
      const versions = { [version]: { ...manifest, dist: { tarball: `${origin}/${name}.tgz`, integrity } } };
      bodies.set(`/${name}.tgz`, bytes);
      bodies.set(`/${name}`, JSON.stringify({ name, "dist-tags": { latest: version }, versions }));
    },
    close(): void {
      server.close().closeAllConnections();
    },
  };
}
