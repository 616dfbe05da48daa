import { call, now, processes, run, spawn } from "@rollcall/process";
import { explore, probe, settled, watchForLeaks } from "@rollcall/process/testing";
import { afterEach, expect, test, vi } from "vitest";
import { codeOf, killLeftovers, puppet, virtualClock } from "./scene.js";

afterEach(() => {
  killLeftovers();
  vi.unstubAllEnvs();
});

/** Two customers each check a balance and then withdraw. The second is a little later, which usually hides the race. */
async function overdraw(log = []) {
  let balance = 10;
  const bank = await new Promise((ready) =>
    spawn(async (self) => {
      const inbox = self.inbox();
      ready(inbox);
      for (;;) {
        const { amount, who, replyTo } = await self.receive(inbox);
        log.push([who, amount]);
        balance -= amount;
        replyTo.send(balance);
      }
    }),
  );
  const customer = (who, detours) =>
    run(async (self) => {
      for (let n = 0; n < detours; n++) await run(() => {});
      if ((await self.call(bank, { who, amount: 0 })) >= 10) await self.call(bank, { who, amount: 10 });
    });
  await Promise.all([customer("early", 0), customer("late", 3)]);
  expect(balance).toBe(0);
}

test("seeded scheduling finds a check-then-act bug that the ordinary order hides, and replays it exactly", async () => {
  await overdraw();
  const logs = [];
  const attempt = () => {
    logs.unshift([]);
    return overdraw(logs[0]);
  };
  const failure = await explore(attempt).catch((error) => error);
  expect(failure).toMatchObject({
    code: "SEED_FAILED",
    message: expect.stringContaining(`seed ${failure.seed}`),
  });
  expect(await codeOf(explore(attempt, { seed: failure.seed }))).toBe("SEED_FAILED");
  vi.stubEnv("ROLLCALL_SEED", String(failure.seed));
  expect(await codeOf(explore(attempt))).toBe("SEED_FAILED");
  expect([logs[0], logs[1]]).toEqual([logs[2], logs[2]]);
});

test("every order of three processes is reached, and each seed always gives the same one", async () => {
  const orders = async () => {
    const seen = [];
    await explore(async () => {
      let order = "";
      await Promise.all([..."abc"].map((letter) => run(() => (order += letter))));
      seen.push(order);
    });
    return seen;
  };
  const first = await orders();
  expect(new Set(first).size).toBe(6);
  expect(await orders()).toEqual(first);
});

test("in an explored test time moves on only when the test can do nothing else, and leftovers are killed", async () => {
  await explore(
    async () => {
      const silent = await puppet();
      const calling = codeOf(call(silent.pid, {}));
      await settled();
      expect(now()).toBe(0);
      expect([await calling, now()]).toEqual(["TIMEOUT", 5000]);
    },
    { runs: 10 },
  );
  expect(processes()).toEqual([]);
});

test("a deadlock fails with its seed", async () => {
  const stuck = explore(() => run((self) => self.receive(self.inbox())), { timeout: 50 });
  await expect(stuck).rejects.toMatchObject({ seed: 1, cause: { code: "TIMEOUT" } });
});

test("the virtual clock fires timers that are set while it advances", async () => {
  const clock = virtualClock();
  const times = [];
  spawn(async (self) => {
    for (;;) await self.sleep(10).then(() => times.push(now()));
  });
  await clock.advance(35);
  expect([times, clock.now()]).toEqual([[10, 20, 30], 35]);
  expect([await clock.advanceToNext(), times.at(-1)]).toEqual([true, 40]);
});

test("the leak check names new processes, and overlooks older ones and probes", async () => {
  await puppet();
  const check = watchForLeaks();
  probe();
  const leak = await puppet({ label: "forgotten" });
  await expect(check()).rejects.toMatchObject({
    pids: [leak.pid],
    message: expect.stringContaining("forgotten"),
  });
  leak.exit();
  await check();
});
