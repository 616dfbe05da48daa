import { setTimeout } from "node:timers/promises";
import { call, tryCall } from "@rollcall/process";
import { shortened, type Trials, verify } from "../measure.js";
import { stringKey } from "../work.js";
import { CONCURRENCY, inParallel, startSworm } from "./connect.js";
import { DEFAULT_LEASE, deployed } from "./deployment.js";

const HOSTS = 3;
const patiently = { timeout: 30_000 };

export const trials: Trials = {
  failover: deployed(
    async (deployment, size) => {
      const [victim] = await Promise.all(Array.from({ length: HOSTS }, () => deployment.fork("host")));
      const client = await deployment.connect();
      const sworm = await startSworm(client, false);
      while (sworm.hosts().length < HOSTS) await setTimeout(10);
      await inParallel(size, CONCURRENCY, (index) =>
        call(sworm.ref(stringKey(index)), { type: "increment" }, patiently),
      );

      const leaseEnded = new Promise<number>((resolve) => {
        client.node.subscribe(({ type }) => type === "down" && resolve(performance.now()));
      });
      victim?.kill("SIGKILL");
      const killed = performance.now();
      let successors = 0;
      // All at once. A call that may have reached the dead node fails, and is made again, as an application would.
      await inParallel(size, size, async (index) => {
        for (;;) {
          const result = await tryCall(sworm.ref(stringKey(index)), { type: "increment" }, patiently);
          if (result.ok && result.value === 1) successors++;
          if (result.ok) return;
          await setTimeout(10);
        }
      });
      const answered = performance.now();

      verify(
        "whether some workers were restarted and some were not",
        successors > 0 && successors < size,
        true,
      );
      verify("the number of hosts", sworm.hosts().length, HOSTS - 1);
      return { answered: (answered - killed) * 1e6, restarted: (answered - (await leaseEnded)) * 1e6 };
    },
    Math.max(shortened(DEFAULT_LEASE), 2000),
  ),
};
