import { join } from "node:path";
import { buildReference } from "../api/reference.js";
import { root } from "../workspace.js";

const directory = join(root, "docs/api");
await buildReference(directory);
console.log(`The reference is at ${join(directory, "index.html")}`);
