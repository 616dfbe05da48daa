import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { apiReports } from "../api/reports.js";
import { buildPackages } from "../build.js";
import { repositoryFiles, root } from "../workspace.js";

await buildPackages();
const reports = apiReports();
for (const path of repositoryFiles("*.api.md")) rmSync(join(root, path));
for (const [path, report] of reports) {
  mkdirSync(dirname(join(root, path)), { recursive: true });
  writeFileSync(join(root, path), report);
}
console.log(`Wrote ${reports.size} reports. See what changed with: git diff -- "*.api.md"`);
