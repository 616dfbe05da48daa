import { type Backend, createGlobalNames, createNode, memoryBackend } from "@rollcall/cluster";
import { backendContract } from "@rollcall/cluster/testing";
import { nameRegistryContract } from "@rollcall/via/testing";
import { describe, expect, test } from "vitest";
import { STEADY } from "./cluster.js";

const contractOf = (wrap: (backend: Backend) => Backend) =>
  backendContract({
    create() {
      const backend = memoryBackend();
      return { backend: wrap(backend), loseData: backend.wipe };
    },
  });

describe("the in-memory backend", () => {
  for (const { title, run } of contractOf((backend) => backend)) test(title, run);
});

test("the contract fails a backend that applies a repeated batch again", async () => {
  let number = 0;
  const cases = contractOf((backend) => ({
    async connect(options) {
      const connection = await backend.connect(options);
      const { commit } = connection.coordination;
      connection.coordination.commit = (session, _, transactions) => commit(session, ++number, transactions);
      return connection;
    },
  }));
  await expect(cases.find(({ title }) => title.startsWith("a repeated batch")).run()).rejects.toMatchObject({
    code: "ERR_ASSERTION",
  });
});

describe("global names", () => {
  const cases = nameRegistryContract({
    async create() {
      const node = createNode({ backend: memoryBackend(), lease: STEADY });
      await node.start();
      return { registry: createGlobalNames(node), dispose: () => node.stop() };
    },
    key: (index) => ["key", index],
  });
  for (const { title, run } of cases) test(title, run);
});
