import { cpSync } from "node:fs";
import { join } from "node:path";
import { execute } from "../execute.js";
import { repositoryFiles, root } from "../workspace.js";

/** Makes `directory` a git repository with one commit: the working tree as it is now. */
export async function snapshot(directory: string): Promise<void> {
  for (const path of repositoryFiles()) cpSync(join(root, path), join(directory, path));
  const settings = ["user.name=rollcall", "user.email=rollcall@localhost", "commit.gpgsign=false"];
  const git = (...args: string[]): Promise<unknown> =>
    execute("git", [...settings.flatMap((setting) => ["-c", setting]), ...args], { cwd: directory });
  await git("init", "--initial-branch=main");
  await git("add", "--all");
  await git("commit", "--no-verify", "--message=Snapshot");
}
