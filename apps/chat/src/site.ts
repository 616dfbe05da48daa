import { readFileSync } from "node:fs";
import type { RequestListener } from "node:http";
import type { Stats } from "./stats.js";

interface Resource {
  readonly type: string;
  read(): Buffer | string;
}

function file(name: string, type: string): Resource {
  const content = readFileSync(new URL(`../public/${name}`, import.meta.url));
  return { type, read: () => content };
}

/** Serves the page and /stats. */
export function site(stats: Stats): RequestListener {
  const resources = new Map<string | undefined, Resource>([
    ["/", file("index.html", "text/html")],
    ["/page.js", file("page.js", "text/javascript")],
    ["/page.css", file("page.css", "text/css")],
    ["/icon.svg", file("icon.svg", "image/svg+xml")],
    ["/stats", { type: "application/json", read: () => JSON.stringify(stats.read()) }],
  ]);
  return (request, response) => {
    const resource = resources.get(request.url?.split("?")[0]);
    if (resource === undefined) {
      response.writeHead(404).end("Not found\n");
    } else if (request.method !== "GET" && request.method !== "HEAD") {
      response.writeHead(405, { allow: "GET, HEAD" }).end();
    } else {
      response.writeHead(200, {
        "content-type": `${resource.type}; charset=utf-8`,
        "content-security-policy": "default-src 'self'; frame-ancestors 'none'",
        "x-content-type-options": "nosniff",
        "cache-control": "no-cache",
      });
      response.end(resource.read());
    }
  };
}
