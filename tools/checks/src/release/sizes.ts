import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { localPackages, type Package } from "../workspace.js";

/** Where docs/packages.md gives the sizes. */
export const SIZE_TABLE: RegExp = /^\| package +\| +minified +\|.*\n(\|.*\n)+/m;

async function measure({ directory }: Package, external: string[]): Promise<string[]> {
  const { outputFiles } = await build({
    entryPoints: [join(directory, "dist/index.js")],
    bundle: true,
    minify: true,
    platform: "browser",
    format: "esm",
    write: false,
    external,
    // The workspace's tsconfig.json would lead to the sources.
    tsconfigRaw: {},
  });
  const bytes = Buffer.concat(outputFiles.map((file) => file.contents));
  return [bytes, gzipSync(bytes, { level: 9 })].map(({ length }) => `${(length / 1000).toFixed(1)} kB`);
}

/** The sizes of the built local packages, as a Markdown table. */
export async function sizeTable(): Promise<string> {
  const rows = [
    ["package", "minified", "gzipped", "with its dependencies, minified", "with its dependencies, gzipped"],
    ["---", "--:", "--:", "--:", "--:"],
  ];
  for (const each of localPackages) {
    rows.push([
      `\`${each.manifest.name}\``,
      ...(await measure(each, ["@rollcall/*"])),
      ...(await measure(each, [])),
    ]);
  }
  return rows.map((cells) => `| ${cells.join(" | ")} |\n`).join("");
}
