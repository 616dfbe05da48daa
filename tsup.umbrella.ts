import { existsSync, readdirSync, readFileSync } from "node:fs";
import { defineConfig } from "tsup";

// The umbrella is what an install from git gets: "rollcall/x/sub" is the entry "@rollcall/x/sub".
function entriesOf(id: string): [string, string][] {
  const manifest: { exports: object } = JSON.parse(readFileSync(`packages/${id}/package.json`, "utf8"));
  return Object.keys(manifest.exports)
    .filter((path) => path !== "./package.json")
    .map((path) => [id + path.slice(1), `packages/${id}/src${path.slice(1)}/index.ts`]);
}

const ids = readdirSync("packages").filter((id) => existsSync(`packages/${id}/package.json`));

export default defineConfig({
  entry: Object.fromEntries(ids.flatMap(entriesOf)),
  format: "esm",
  target: "es2022",
  // Entries share chunks, so that there is one runtime.
  splitting: true,
  dts: true,
  clean: true,
  silent: true,
});
