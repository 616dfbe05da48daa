import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { defineConfig } from "tsup";

const manifest: { exports: Record<string, unknown> } = JSON.parse(readFileSync("package.json", "utf8"));

// The export "./name" is built from src/name/index.ts.
const subEntries = Object.keys(manifest.exports)
  .filter((path) => path !== "." && path !== "./package.json")
  .map((path) => [path.slice(2), `src/${path.slice(2)}/index.ts`]);

export default defineConfig({
  entry: { index: "src/index.ts", ...Object.fromEntries(subEntries) },
  format: "esm",
  target: "es2022",
  // Entries share chunks, so that a package holds one copy of its state.
  splitting: true,
  dts: true,
  // Declarations take most of the time, so the apps are started after a build with --no-dts. That must not lose them.
  clean: ["!**/*.d.ts"],
  // The root tsconfig.json maps packages to their sources, which would bundle them into each other.
  tsconfig: fileURLToPath(new URL("tsconfig.base.json", import.meta.url)),
});
