import GithubSlugger from "github-slugger";
import { fromMarkdown } from "mdast-util-from-markdown";
import { gfmFromMarkdown } from "mdast-util-gfm";
import { toString as textOf } from "mdast-util-to-string";
import { gfm } from "micromark-extension-gfm";
import { visit } from "unist-util-visit";
import { readText, repositoryFiles } from "../workspace.js";

export interface Example {
  /** The line of its opening fence. */
  line: number;
  code: string;
}

export interface Page {
  /** Relative to the root. */
  path: string;
  examples: Example[];
  links: string[];
  anchors: string[];
}

const PROGRAM_LANGUAGES = new Set(["ts", "typescript", "js", "javascript"]);

export function parsePage(path: string, text: string): Page {
  const page: Page = { path, examples: [], links: [], anchors: [] };
  const slugger = new GithubSlugger();
  visit(fromMarkdown(text, { extensions: [gfm()], mdastExtensions: [gfmFromMarkdown()] }), (node) => {
    if (node.type === "code" && PROGRAM_LANGUAGES.has(node.lang ?? "")) {
      page.examples.push({ line: node.position?.start.line ?? 0, code: node.value });
    } else if (node.type === "link" || node.type === "image" || node.type === "definition") {
      page.links.push(node.url);
    } else if (node.type === "html") {
      page.links.push(...(node.value.match(/(?<=\b(?:href|src)=")[^"]+/g) ?? []));
    } else if (node.type === "heading") {
      page.anchors.push(slugger.slug(textOf(node)));
    }
  });
  return page;
}

export function readPage(path: string): Page {
  return parsePage(path, readText(path));
}

/** Every Markdown file but the generated API reports, whose blocks are declarations. */
export function allPages(): Page[] {
  return repositoryFiles("*.md", ":!*.api.md").map(readPage);
}
