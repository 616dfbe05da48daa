import { defineConfig } from "tsup";

export default defineConfig({
  entry: { main: "src/main.ts", trial: "src/trials/main.ts", node: "src/trials/cluster/node.ts" },
  format: "esm",
  target: "es2022",
  clean: true,
  // The root tsconfig.json maps packages to their sources, and it is the built packages that are measured.
  tsconfig: "../../tsconfig.base.json",
});
