import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const packages = fileURLToPath(new URL("packages", import.meta.url));
const testServers = fileURLToPath(new URL("tools/test-servers/src/index.ts", import.meta.url));

export default defineConfig({
  root: process.cwd(),
  resolve: {
    // Public entries resolve to their sources, so a package's tests need no build.
    alias: [
      { find: "@rollcall/test-servers", replacement: testServers },
      { find: /^@rollcall\/([^/]+)(\/[^/]+)?$/, replacement: `${packages}/$1/src$2/index.ts` },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    execArgv: ["--expose-gc"],
    testTimeout: 30_000,
    hookTimeout: 30_000,
  },
});
