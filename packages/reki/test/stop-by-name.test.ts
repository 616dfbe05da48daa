import { actor, stop } from "@rollcall/actor";
import { processes } from "@rollcall/process";
import { explore } from "@rollcall/process/testing";
import { createRegistry } from "@rollcall/reki";
import { via } from "@rollcall/via";
import { expect, test } from "vitest";

test.each([
  ["a ref", (registry) => registry.ref("a")],
  ["a via name", (registry) => via(registry, "a")],
])("order: a stop through %s follows what was sent, while the actor starts, runs or stops", (_, nameIn) =>
  explore(async ({ clock, random }) => {
    const handled = [];
    const worker = () =>
      actor({
        init: ({ self }) => self.sleep(2).then(() => self),
        handle: (self, message) => handled.push(message) && self,
        terminate: (self) => self.sleep(2),
      });
    await using registry = createRegistry({ worker });
    const { owner } = await registry.start();
    registry.ref("a").send(1);
    await clock.advance(Math.floor(random() * 4));
    if (random() < 0.5) registry.stop("a");
    const again = random() < 0.5;
    if (again) registry.ref("a").send(2);
    await stop(nameIn(registry));
    expect([handled, processes()]).toEqual([again ? [1, 2] : [1], [owner]]);
  }),
);
