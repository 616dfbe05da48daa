import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startRegistry } from "../release/registry.js";
import { prepareRelease, publishDryRun } from "../release/rehearsal.js";

const directory = mkdtempSync(join(tmpdir(), "rollcall-release-"));
const registry = await startRegistry();
try {
  await prepareRelease(directory, registry);
  console.log(await publishDryRun(directory));
} finally {
  registry.close();
  rmSync(directory, { recursive: true });
}
