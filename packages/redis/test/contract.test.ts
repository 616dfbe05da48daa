import { backendContract } from "@rollcall/cluster/testing";
import { redisBackend } from "@rollcall/redis";
import { requireProgram, startRedis } from "@rollcall/test-servers";
import { describe, test } from "vitest";

describe.skipIf(!requireProgram("redis-server"))("the Redis backend", () => {
  const cases = backendContract({
    async create() {
      const redis = await startRedis();
      const backend = redisBackend(redis.url, { waitWhenEmpty: false });
      return { backend, loseData: () => redis.command("FLUSHALL"), dispose: redis.stop };
    },
  });
  for (const { title, run } of cases) test(title, run);
});
