import { expect, test } from "vitest";
import { apiReports } from "../../src/api/reports.js";
import { buildPackages } from "../../src/build.js";
import { readText, repositoryFiles } from "../../src/workspace.js";

test("the checked-in API reports are those of the built packages", { timeout: 600_000 }, async () => {
  await buildPackages();
  const reports = apiReports();
  const remedy = "The public API has changed. If that is meant, run `pnpm api:update` and add a changeset";
  expect(repositoryFiles("*.api.md").sort(), remedy).toEqual([...reports.keys()].sort());
  for (const [path, report] of reports) expect.soft(report, `${remedy} (${path})`).toBe(readText(path));
});
