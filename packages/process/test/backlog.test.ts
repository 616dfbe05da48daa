import { inspect, observe, run, selector } from "@rollcall/process";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";

test("long backlogs keep their order and their counts, under any mix of bursts, receives and drops", async () => {
  let dropped = [];
  onTestFinished(observe((event) => event.type === "deadLetter" && dropped.push(event.message)));
  const step = fc.record({
    op: fc.constantFrom("send", "send", "receive", "receiveAny"),
    place: fc.constantFrom(0, 1),
    times: fc.constantFrom(1, 9, 30, 1100),
  });
  const scenario = (steps, limit) =>
    run(
      async (self) => {
        const inboxes = [self.inbox(), self.inbox()];
        const any = selector().select(inboxes[0]).select(inboxes[1]);
        const model = [];
        const [received, expected, expectedDrops] = [[], [], []];
        dropped = [];
        let sent = 0;
        for (const { op, place, times } of steps) {
          for (let left = times; left > 0; left--) {
            if (op === "send") {
              if (model.length === limit) expectedDrops.push(model.shift().message);
              model.push({ place, message: ++sent });
              inboxes[place].send(sent);
              continue;
            }
            const at = model.findIndex((waiting) => op === "receiveAny" || waiting.place === place);
            if (at < 0) break;
            expected.push(model.splice(at, 1)[0].message);
            received.push(await self.receive(op === "receive" ? inboxes[place] : any));
          }
          expect(inboxes[place].size).toBe(model.filter((waiting) => waiting.place === place).length);
          expect(inspect(self.pid).mailboxSize).toBe(model.length);
        }
        expect(received).toEqual(expected);
        expect(self.flush()).toBe(model.length);
        await self.sleep(0);
        expect(dropped).toEqual([...expectedDrops, ...model.map(({ message }) => message)]);
      },
      { mailbox: { limit, overflow: "dropOldest" } },
    );
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 12 }), fc.constantFrom(20, Infinity), scenario),
    {
      seed: 5,
      numRuns: 100,
    },
  );
});
