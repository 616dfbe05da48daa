import { execute } from "./execute.js";
import { root } from "./workspace.js";

/** Brings every package's dist/ up to date. Turbo makes it cheap when they are. */
export async function buildPackages(): Promise<void> {
  await execute("pnpm", ["build", "--filter=./packages/*"], { cwd: root });
}
