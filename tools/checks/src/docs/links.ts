import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { root } from "../workspace.js";
import { type Page, readPage } from "./markdown.js";

function resolves(page: Page, link: string): boolean {
  // Other sites are not fetched: a test must not fail because somebody else's server is down.
  if (/^[a-z][a-z+.-]*:/i.test(link)) return URL.canParse(link);
  const [file = "", anchor] = link.split("#").map(decodeURIComponent);
  if (file === "") return anchor !== undefined && page.anchors.includes(anchor);
  const target = join(dirname(page.path), file);
  if (target.startsWith("..") || !existsSync(join(root, target))) return false;
  return anchor === undefined || !target.endsWith(".md") || readPage(target).anchors.includes(anchor);
}

/** The page's links that lead to no file of the repository, or to no heading in it. */
export function brokenLinks(page: Page): string[] {
  return page.links.filter((link) => !resolves(page, link));
}
