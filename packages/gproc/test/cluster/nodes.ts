import { createNode, memoryBackend } from "@rollcall/cluster";
import { createGlobalGproc } from "@rollcall/gproc/cluster";
import { redisBackend } from "@rollcall/redis";
import { requireProgram, startRedis } from "@rollcall/test-servers";
import { afterAll, beforeAll, describe, onTestFinished, vi } from "vitest";

let namespaces = 0;

/** Nodes a, b and c of a new namespace, each with its global gproc. */
export async function threeNodes(backend = memoryBackend(), options = {}) {
  const namespace = `test ${++namespaces}`;
  const nodes = ["a", "b", "c"].map((name) =>
    createNode({ backend, namespace, name, lease: 20_000, timeout: 15_000, onProblem() {}, ...options }),
  );
  onTestFinished(() => Promise.all(nodes.map((node) => node.stop())));
  const [a, b, c] = nodes.map((node) => createGlobalGproc(node, "devices"));
  await Promise.all(nodes.map((node) => node.start()));
  const sync = () => Promise.all([a, b, c].map((gproc) => gproc.sync()));
  return { a, b, c, nodes, backend, sync };
}

export const eventually = (check) => vi.waitFor(check, { timeout: 25_000, interval: 5 });

export const standBy = (table, key, { inbox }) => table.monitor(key, inbox, { mode: "standby", heir: inbox });

/** Declares the same tests for each backend. */
export function onEachBackend(declare) {
  describe("in memory", () => declare(() => threeNodes()));
  describe.skipIf(!requireProgram("redis-server"))("on Redis", () => {
    let redis = null;
    beforeAll(async () => {
      redis = await startRedis();
    });
    afterAll(() => redis?.stop());
    declare(() => threeNodes(redisBackend(redis.url, { waitWhenEmpty: false })));
  });
}
