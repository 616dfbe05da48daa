import { execSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { basename } from "node:path";

// npm builds a git dependency by running `prepare`, twice, and never `prepack`. pnpm runs `prepack` for one,
// and `prepare` after every install in this workspace, where nobody needs the umbrella.
if (!basename(process.env.npm_execpath ?? "").includes("pnpm")) {
  const built = statSync("dist/process.d.ts", { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const stale = readdirSync("packages")
    .map((id) => `packages/${id}/src`)
    .filter((folder) => statSync(folder, { throwIfNoEntry: false }))
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => `${folder}/${file}`))
    .some((path) => statSync(path).mtimeMs >= built);
  if (stale) execSync("tsup --config tsup.umbrella.ts", { stdio: "inherit" });
}
