import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildPackages } from "../build.js";
import { execute } from "../execute.js";
import { SIZE_TABLE, sizeTable } from "../release/sizes.js";
import { readText, root } from "../workspace.js";

await buildPackages();
const table = await sizeTable();
writeFileSync(join(root, "docs/packages.md"), readText("docs/packages.md").replace(SIZE_TABLE, table));
await execute("pnpm", ["exec", "biome", "format", "--write", "docs/packages.md"], { cwd: root });
console.log(table);
