import { dynamicSupervisor, stop, supervisor } from "@rollcall/actor";
import { call, exited, isAlive, kill, newName, now, processes, spawn } from "@rollcall/process";
import { settled } from "@rollcall/process/testing";
import { describe, expect, test, vi } from "vitest";
import { failure, gate, puppet, raise, scripted, stage } from "./scene.js";

const scene = stage();
const tolerant = { restarts: 100, period: 1000 };

const logging = (log, id, spec = {}) => ({
  id,
  child: scripted({
    init: () => log.push(`start ${id}`),
    terminate: () => void log.push(`stop ${id}`),
    ...spec,
  }),
});

const pidOf = (tree, id) => tree.children().find((child) => child.id === id)?.pid;

/** A child whose starts fail while `broken` is above 0, and which notes the time of each. */
function flaky() {
  const state = { broken: 0, starts: [] };
  const init = () => state.starts.push(now()) && state.broken-- > 0 && raise("cannot start");
  return { state, child: scripted({ init }) };
}

describe("a supervisor", () => {
  test("restarts a transient child that stops itself abnormally, under its name", async () => {
    const name = newName("n");
    const child = scripted({ name });
    const tree = await supervisor({ children: [{ id: "a", child, restart: "transient" }] }).start();
    const first = tree.child(child);
    name.send((_, context) => context.stop({ kind: "abnormal", cause: "boom" }));
    await settled();
    expect([tree.child(child) === first, tree.child(child) === name.whereis(), await call(name, {})]).toEqual(
      [false, true, []],
    );
  });

  test("whose child cannot start stops the earlier ones in reverse, names the child, and spares its parent", async () => {
    const log = [];
    const parent = await puppet();
    const children = [
      logging(log, "a"),
      logging(log, "b"),
      logging(log, "c", { init: () => raise(new Error("no disk")) }),
      logging(log, "d"),
    ];
    const error = await failure(supervisor({ children }).start(parent));
    expect(error).toMatchObject({
      code: "INIT_FAILED",
      message: expect.stringMatching(/child "c".*no disk/),
    });
    expect([log, processes()]).toEqual([["start a", "start b", "stop b", "stop a"], [parent.pid]]);
  });

  test("kills a child at its deadline, waits for a nested supervisor, and only then goes on", async () => {
    const log = [];
    const stubborn = (id) => logging(log, id, { terminate: () => new Promise(() => {}) });
    const inner = supervisor({ children: [stubborn("b"), { ...stubborn("c"), shutdown: 3000 }] });
    const tree = await supervisor({ children: [logging(log, "a"), inner] }).start();
    const stopping = stop(tree).then(now);
    await scene.clock.advance(9000);
    expect([await stopping, log.at(-1), processes(), scene.clock.pending]).toEqual([8000, "stop a", [], 0]);
  });

  test("takes its whole tree with it when it is killed", async () => {
    const tree = await supervisor({ children: [scripted(), supervisor({ children: [scripted()] })] }).start();
    kill(tree.owner);
    await settled();
    expect(processes()).toEqual([]);
  });

  test("forgets restarts that are older than the period, and gives up past the intensity", async () => {
    const tree = await supervisor({
      intensity: { restarts: 1, period: 100 },
      children: [scripted()],
    }).start();
    for (const wait of [101, 101, 100]) {
      kill(pidOf(tree, "child-0"));
      await scene.clock.advance(wait);
    }
    expect(isAlive(tree.owner)).toBe(true);
    kill(pidOf(tree, "child-0"));
    expect(await exited(tree.owner)).toMatchObject({ kind: "shutdown", detail: { code: "RESTART_LIMIT" } });
    expect(scene.crashes.map(({ code }) => code)).toEqual(["RESTART_LIMIT"]);
  });

  test.each(["oneForOne", "oneForAll", "restForOne"])(
    "with %s retries a failed restart within the intensity",
    async (strategy) => {
      const { state, child } = flaky();
      const tree = await supervisor({
        strategy,
        intensity: { restarts: 5, period: 1000 },
        children: [scripted(), child, scripted()],
      }).start();
      state.broken = 2;
      kill(tree.child(child).owner);
      await settled();
      expect([state.starts.length, tree.children().every(({ pid }) => pid), processes().length]).toEqual([
        4,
        true,
        4,
      ]);
      state.broken = 9;
      kill(tree.child(child).owner);
      await exited(tree.owner);
      expect([state.starts.length, processes()]).toEqual([6, []]);
    },
  );

  test("backs off further each time, up to the maximum, and afresh after a long run", async () => {
    const { state, child } = flaky();
    const tree = await supervisor({
      intensity: tolerant,
      backoff: { initial: 10, max: 50, jitter: 0 },
      children: [child],
    }).start();
    state.broken = 3;
    kill(tree.child(child).owner);
    await scene.clock.advance(200);
    kill(tree.child(child).owner);
    await scene.clock.advance(10);
    expect(state.starts).toEqual([0, 10, 30, 70, 120, 210]);
  });

  test("spreads restarts by its jitter, and can be stopped while it waits", async () => {
    const { state, child } = flaky();
    const children = Array.from({ length: 20 }, () => child);
    const tree = await supervisor({
      intensity: tolerant,
      backoff: { initial: 100, jitter: 0.5 },
      children,
    }).start();
    const killAll = () => tree.children().map(({ pid }) => kill(pid));
    killAll();
    await scene.clock.advance(100);
    const times = state.starts.slice(20);
    expect([times.length, new Set(times).size > 10, Math.min(...times) >= 50]).toEqual([20, true, true]);
    killAll();
    await settled();
    await stop(tree);
    expect([scene.clock.pending, state.starts.length]).toEqual([0, 40]);
  });

  test("adds, stops, restarts and removes children while it runs", async () => {
    const log = [];
    const tree = await supervisor({
      intensity: { restarts: 0, period: 1 },
      children: [logging(log, "a")],
    }).start();
    expect((await tree.addChild(logging(log, "b"))).owner).toBe(pidOf(tree, "b"));
    expect([await tree.stopChild("a"), tree.children()[0]]).toEqual([true, { id: "a", pid: undefined }]);
    await tree.restartChild("a");
    await tree.restartChild("a");
    expect([await tree.removeChild("b"), await tree.removeChild("b"), await tree.stopChild("b")]).toEqual([
      true,
      false,
      false,
    ]);
    const refused = [
      tree.addChild(logging(log, "a")),
      tree.restartChild("b"),
      tree.addChild({ id: "c", child: scripted({ init: raise }) }),
      tree.addChild(undefined),
    ];
    expect((await Promise.all(refused.map(failure))).map(({ code }) => code)).toEqual([
      "DUPLICATE_ID",
      "UNKNOWN_ID",
      "INIT_FAILED",
      "INVALID_ARGUMENT",
    ]);
    expect(log).toEqual(["start a", "start b", "stop a", "start a", "stop a", "start a", "stop b"]);
    expect(tree.children().map(({ id }) => id)).toEqual(["a"]);
  });

  test("calls off the restart of a child that is stopped while it waits", async () => {
    const { state, child } = flaky();
    const tree = await supervisor({ backoff: { initial: 10 }, children: [{ id: "a", child }] }).start();
    kill(pidOf(tree, "a"));
    await settled();
    await tree.stopChild("a");
    await scene.clock.advance(100);
    expect(state.starts).toEqual([0]);
  });

  test("runs a task again only if it fails, and aborts its signal to stop it", async () => {
    const once = vi.fn().mockRejectedValueOnce("boom").mockResolvedValue(undefined);
    let signal: AbortSignal;
    const endless = (self) => {
      signal = self.signal;
      return self.sleep(Infinity);
    };
    {
      await using tree = await supervisor({ children: [once, { id: "endless", child: endless }] }).start();
      await settled();
      expect([once.mock.calls.length, tree.children()[0].pid, signal.aborted]).toEqual([2, undefined, false]);
    }
    expect([signal.aborted, processes()]).toEqual([true, []]);
  });

  test("links to a child of the user's own making that did not link itself", async () => {
    const child = { start: async () => spawn((self) => self.sleep(Infinity)) };
    kill((await supervisor({ children: [child] }).start()).owner);
    expect(processes()).toEqual([]);
  });

  test.each([
    [{ strategy: "one_for_one", children: [] }, /strategy to be one of/],
    [{ children: [{ id: "a", child: scripted(), restart: "always" }] }, /restart to be one of/],
    [{ children: [logging([], "a"), logging([], "a")] }, /id "a" already/],
    [{ children: [undefined] }, /something with start/],
    [{ intensity: { restarts: 1.5, period: 1 }, children: [] }, /intensity.restarts/],
    [{ backoff: { initial: 1, jitter: 2 }, children: [] }, /backoff.jitter/],
    [{}, /children to be an array/],
  ])("refuses the wrong spec %#", (spec, complaint) => {
    expect(() => supervisor(spec)).toThrow(complaint);
  });
});

describe("a dynamic supervisor", () => {
  test("keeps its maximum exactly when starts race, and a slow start delays no other", async () => {
    const pool = await dynamicSupervisor({ maxChildren: 3 }).start();
    const { opened, open } = gate();
    const slow = pool.startChild(scripted({ init: () => opened }));
    const outcomes = await Promise.allSettled(Array.from({ length: 10 }, () => pool.startChild(scripted())));
    expect(outcomes.map(({ reason }) => reason?.code)).toEqual([
      undefined,
      undefined,
      ...Array(8).fill("LIMIT_REACHED"),
    ]);
    open(Promise.reject("boom"));
    await failure(slow);
    expect([await pool.stopChild(outcomes[0].value), await pool.stopChild(outcomes[0].value)]).toEqual([
      true,
      false,
    ]);
    await Promise.all([pool.startChild(scripted()), pool.startChild(scripted())]);
    expect([pool.children().length, processes().length]).toEqual([3, 4]);
  });

  test("restarts by each child's type, and forgets those that it does not restart", async () => {
    const pool = await dynamicSupervisor().start();
    const { state, child } = flaky();
    const permanent = await pool.startChild(child);
    state.broken = 1;
    kill(permanent.owner);
    kill((await pool.startChild(scripted(), { restart: "temporary" })).owner);
    await pool.startChild(async () => {});
    await settled();
    expect([state.starts.length, pool.children()]).toEqual([3, [{ id: "child-0", pid: processes()[1] }]]);
  });

  test("stops its children side by side, those still starting too", async () => {
    const pool = await dynamicSupervisor().start();
    const lingering = scripted({
      init: (context) => context.self.sleep(5).then(() => context.self),
      terminate: (self) => self.sleep(100),
    });
    const starts = [1, 2, 3].map(() => failure(pool.startChild(lingering)));
    const stopping = stop(pool).then(now);
    await scene.clock.advance(500);
    await Promise.all(starts);
    expect([await stopping, processes()]).toEqual([105, []]);
  });
});
