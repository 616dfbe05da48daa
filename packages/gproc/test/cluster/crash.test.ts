import { fork } from "node:child_process";
import { once } from "node:events";
import { stop, supervisor } from "@rollcall/actor";
import { createNode } from "@rollcall/cluster";
import { createGlobalGproc } from "@rollcall/gproc/cluster";
import { redisBackend } from "@rollcall/redis";
import { requireProgram, startRedis } from "@rollcall/test-servers";
import { expect, onTestFinished, test } from "vitest";
import { party } from "../party.js";
import { standBy } from "./nodes.js";

const lease = 3000;

test.skipIf(!requireProgram("redis-server"))(
  "when the owner's operating-system process is killed, a standby inherits its name and its counters go",
  async () => {
    const redis = await startRedis();
    onTestFinished(() => redis.stop());
    const node = createNode({
      backend: redisBackend(redis.url, { waitWhenEmpty: false }),
      lease,
      timeout: 20_000,
      onProblem() {},
    });
    const gproc = createGlobalGproc(node);
    const app = await supervisor({ children: [node, gproc] }).start();
    onTestFinished(() => stop(app));
    const leader = fork(new URL("leader.ts", import.meta.url), [redis.url, String(lease)], {
      execArgv: ["--import", "tsx"],
    });
    onTestFinished(() => void leader.kill("SIGKILL"));
    await once(leader, "message");

    const heir = await party();
    await standBy(gproc.names, "leader", heir);
    await gproc.aggregates.register("jobs", "shared");
    const token = gproc.names.token("leader", gproc.names.where("leader"));
    expect([gproc.names.where("leader").owner.node, gproc.aggregates.value("jobs")]).toEqual(["leader", 3]);

    leader.kill("SIGKILL");
    expect(await heir.next()).toMatchObject({ type: "failover", value: "term 1" });
    expect(gproc.names.token("leader", heir.pid)).toBeGreaterThan(token);
    expect(gproc.aggregates.value("jobs")).toBe(0);
  },
  60_000,
);
