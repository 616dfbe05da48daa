import { spawn } from "node:child_process";
import { once } from "node:events";
import { createNode } from "@rollcall/cluster";
import { createSharedGroupRegistry } from "@rollcall/group-registry/cluster";
import { redisBackend } from "@rollcall/redis";
import { requireProgram, startRedis } from "@rollcall/test-servers";
import { expect, onTestFinished, test } from "vitest";

const LEASE = 2000;

test.skipIf(!requireProgram("redis-server"))(
  "when the node that holds a group's only member is killed, every survivor drops the group",
  { timeout: 90_000 },
  async () => {
    const redis = await startRedis();
    onTestFinished(() => redis.stop());
    const [doomed, spared] = ["doomed", "spared"].map((group) => {
      const args = [
        "--import",
        "tsx",
        "packages/group-registry/test/member-node.ts",
        redis.url,
        `${LEASE}`,
        group,
      ];
      const child = spawn(process.execPath, args, { cwd: new URL("../../..", import.meta.url) });
      child.stderr.pipe(process.stderr);
      onTestFinished(() => void child.kill("SIGKILL"));
      return child;
    });
    const survivors = await Promise.all(
      [1, 2].map(async () => {
        const node = createNode({ backend: redisBackend(redis.url), lease: LEASE });
        const groups = createSharedGroupRegistry(node);
        await node.start();
        await groups.start();
        onTestFinished(() => groups[Symbol.asyncDispose]().then(() => node.stop()));
        return groups;
      }),
    );
    const listed = () =>
      expect.poll(() => survivors.map((groups) => groups.groups().sort().join()), { timeout: 40_000 });

    await listed().toEqual(["doomed,spared", "doomed,spared"]);
    doomed.kill("SIGKILL");
    await listed().toEqual(["spared", "spared"]);
    survivors[0].publish("spared", "still here");
    expect(String(await once(spared.stdout, "data"))).toBe("still here\n");
  },
);
