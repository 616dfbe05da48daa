import { createGroupRegistry } from "@rollcall/group-registry";
import { exited, spawn } from "@rollcall/process";
import { explore, probe, settled } from "@rollcall/process/testing";
import fc from "fast-check";
import { expect, test } from "vitest";

const names = ["1", 1, [1]];
const step = fc.record({ op: fc.constantFrom("join", "join", "leave", "publish", "yield"), at: fc.nat(2) });
const scripts = fc.array(fc.array(step, { maxLength: 15 }), { minLength: 1, maxLength: 4 });

test("under any interleaving, members, counts, deliveries and events match a plain list", async () => {
  const property = fc.asyncProperty(scripts, fc.nat(), (scripts, seed) =>
    explore(
      async () => {
        const groups = createGroupRegistry();
        await groups.start();
        const watcher = probe();
        for (const name of names) groups.watch(name, watcher.subject);
        let model = [];
        let joins = 0;
        const owed = new Map();
        const compare = () => {
          for (const [at, name] of names.entries()) {
            const expected = model.filter((row) => row.at === at).map(({ inbox }) => inbox.owner.id);
            const actual = groups.members(name).map(({ owner }) => owner.id);
            expect(actual.sort()).toEqual(expected.sort());
            expect(groups.count(name)).toBe(expected.length);
          }
          expect(groups.groups()).toHaveLength(new Set(model.map(({ at }) => at)).size);
        };
        const pids = scripts.map((steps) =>
          spawn(async (self) => {
            const inbox = self.inbox();
            for (const { op, at } of steps) {
              const mine = model.find((row) => row.at === at && row.inbox === inbox);
              if (op === "yield") await self.sleep(at);
              else groups[op](names[at], inbox);
              if (op === "join") joins += Math.sign(model.push({ at, inbox }));
              if (op === "leave") model = model.filter((row) => row !== mine);
              for (const row of op === "publish" ? model : []) {
                if (row.at === at) owed.set(row.inbox, (owed.get(row.inbox) ?? 0) + 1);
              }
              compare();
            }
            expect(inbox.size).toBe(owed.get(inbox) ?? 0);
            model = model.filter((row) => row.inbox !== inbox);
            self.exit();
          }),
        );
        for (const pid of pids) expect(await exited(pid)).toEqual({ kind: "normal" });
        await settled();
        compare();
        const heard = (type) => watcher.messages.filter((event) => event.type === type).length;
        expect([heard("join"), heard("leave")]).toEqual([joins, joins]);
      },
      { seed },
    ),
  );
  await fc.assert(property, { seed: 1, numRuns: 200 });
});
