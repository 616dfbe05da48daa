import { dynamicSupervisor, stop, supervisor } from "@rollcall/actor";
import { isAlive, kill, newName, onExit, processes, run } from "@rollcall/process";
import { explore, settled } from "@rollcall/process/testing";
import { expect, test } from "vitest";
import { failure, raise, scripted, stage } from "./scene.js";

stage();

const endless = { restarts: Infinity, period: 1 };
const pick = (random, items) => items[Math.floor(random() * items.length)];

/** Children that start and stop slowly, sometimes fail to start, and note whenever two of one id overlap. */
function unruly(random) {
  const live = new Set();
  const world = { overlaps: [], calm: true };
  const dawdle = (self) => (random() < 0.5 ? undefined : self.sleep(pick(random, [0, 1, 5])));
  world.child = (id) =>
    scripted({
      async init({ self }) {
        if (live.has(id)) world.overlaps.push(id);
        live.add(id);
        onExit(self.pid, () => live.delete(id));
        await dawdle(self);
        return !world.calm && random() < 0.2 ? raise("cannot start") : self;
      },
      terminate: dawdle,
    });
  world.disturb = (act) =>
    Promise.all(
      [0, 1, 2].map(() =>
        run(async (self) => {
          for (let n = 0; n < 4; n++) await Promise.resolve(dawdle(self)).then(act);
        }),
      ),
    );
  return world;
}

test("supervision: however kills, stops and failed restarts interleave, each child ends up running exactly once", () =>
  explore(
    async ({ random, clock }) => {
      const world = unruly(random);
      const spec = (children) => ({
        strategy: pick(random, ["oneForOne", "oneForAll", "restForOne"]),
        intensity: endless,
        backoff: pick(random, [undefined, { initial: 2, max: 8 }]),
        children,
      });
      const names = ["a", "b", "c", "d"].map((id) => ({ id, child: world.child(id) }));
      const tree = await supervisor(spec([names[0], supervisor(spec(names.slice(1, 3))), names[3]])).start();
      world.calm = false;
      await world.disturb(() => {
        const victim = pick(
          random,
          processes().filter((pid) => /"[abcd]"/.test(String(pid))),
        );
        if (victim) pick(random, [kill, stop])(victim);
      });
      world.calm = true;
      await clock.advance(1000);
      expect([world.overlaps, processes().length, tree.children().every(({ pid }) => pid)]).toEqual([
        [],
        6,
        true,
      ]);
      await stop(tree);
      expect([processes(), clock.pending]).toEqual([[], 0]);
    },
    { runs: 300 },
  ));

test("supervision: whatever is asked of a supervisor while it restarts, a stop leaves nothing behind", () =>
  explore(
    async ({ random, clock }) => {
      const world = unruly(random);
      const spec = (id) => ({
        id,
        child: world.child(id),
        restart: pick(random, ["permanent", "transient", "temporary"]),
      });
      const tree = await supervisor({
        strategy: pick(random, ["oneForOne", "oneForAll", "restForOne"]),
        intensity: pick(random, [endless, { restarts: 2, period: 100 }]),
        backoff: pick(random, [undefined, { initial: 2 }]),
        children: ["a", "b", "c"].map(spec),
      }).start();
      world.calm = false;
      await world.disturb(() => {
        const id = pick(random, ["a", "b", "c"]);
        const pid = tree.children().find((child) => child.id === id)?.pid;
        const acts = [
          () => pid && kill(pid),
          () => tree.stopChild(id),
          () => tree.restartChild(id),
          () => tree.removeChild(id),
          () => tree.addChild(spec(id)),
        ];
        failure(Promise.resolve(pick(random, [acts[0], ...acts])()));
      });
      await stop(tree);
      expect([world.overlaps, processes(), clock.pending]).toEqual([[], [], 0]);
    },
    { runs: 300 },
  ));

test("supervision: a child that a failed restart left waiting is not forgotten when the failed one is removed", () =>
  explore(async ({ random, clock }) => {
    let broken = false;
    const first = { id: "first", child: scripted({ init: () => broken && raise("cannot start") }) };
    const tree = await supervisor({
      strategy: "restForOne",
      intensity: endless,
      children: [first, scripted()],
    }).start();
    broken = true;
    kill(tree.children()[0].pid);
    await run((self) => random() < 0.5 && self.pid);
    await tree.removeChild("first");
    await clock.advance(10);
    expect(tree.children()).toEqual([{ id: "child-1", pid: expect.anything() }]);
  }));

test("supervision: a dynamic supervisor never exceeds its maximum, and a stop leaves nothing behind", () =>
  explore(
    async ({ random, clock }) => {
      const world = unruly(random);
      world.calm = false;
      const pool = await dynamicSupervisor({
        maxChildren: 3,
        intensity: endless,
        backoff: pick(random, [undefined, { initial: 2 }]),
      }).start();
      let id = 0;
      await world.disturb(() => {
        const pid = pick(random, pool.children())?.pid;
        if (pid === undefined || random() < 0.5) failure(pool.startChild(world.child(id++)));
        else pick(random, [kill, (child) => failure(pool.stopChild(child))])(pid);
        expect(processes().filter((other) => String(other).includes("child-")).length).toBeLessThanOrEqual(3);
      });
      await stop(pool);
      expect([world.overlaps, processes(), clock.pending]).toEqual([[], [], 0]);
    },
    { runs: 300 },
  ));

test("supervision: when a nested supervisor is killed, its successor finds the names free", () =>
  explore(async ({ clock }) => {
    const name = newName("leaf");
    const inner = supervisor({ children: [supervisor({ children: [scripted({ name })] })] });
    const tree = await supervisor({ intensity: { restarts: 1, period: 1000 }, children: [inner] }).start();
    kill(tree.child(inner).owner);
    await clock.advance(10);
    await settled();
    expect([isAlive(tree.owner), name.whereis() !== undefined, processes().length]).toEqual([true, true, 4]);
  }));
