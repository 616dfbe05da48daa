import { execSync } from "node:child_process";
import { basename } from "node:path";

// npm builds a git dependency by running `prepare` and never `prepack`. pnpm runs `prepack` for one, and
// `prepare` after every install in this workspace, where nobody needs the umbrella.
if (!basename(process.env.npm_execpath ?? "").includes("pnpm")) {
  execSync("tsup --config tsup.umbrella.ts", { stdio: "inherit" });
}
