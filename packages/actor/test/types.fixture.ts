// Compiled by types.test.ts, which expects no error: each @ts-expect-error is a mistake that must be caught.
import {
  actor,
  addHandler,
  type Context,
  callHandler,
  dynamicSupervisor,
  type EventHandler,
  enterLoop,
  eventManager,
  notify,
  stateMachine,
  supervisor,
} from "@rollcall/actor";
import { call, type ReplyTo, type Subject, spawn } from "@rollcall/process";

type Event = { type: "coin"; cents: number } | { type: "total"; replyTo: ReplyTo<number> };

const turnstile = stateMachine({
  init: (_: Context<Event>) => ({ state: "locked", data: 0 }),
  states: {
    locked: { on: { coin: (cents, event) => ({ state: "open", data: cents + event.cents }) } },
    open: { timeout: { after: 10, handle: async () => ({ state: "locked" }) } },
    broken: {
      // @ts-expect-error there is no such state
      on: { coin: () => ({ state: "ajar" }) },
      // @ts-expect-error the data is a number
      enter: () => ({ data: "text" }),
    },
  },
  on: {
    total: (cents, event) => event.replyTo.send(cents),
    // @ts-expect-error there is no such event
    kick: () => {},
  },
});
(await call(await turnstile.start(), { type: "total" })) satisfies number;
spawn((self) => enterLoop(self, turnstile, self.inbox<Event>()));

stateMachine({
  // @ts-expect-error the first state must exist too
  init: (_: Context<Event>) => ({ state: "ajar", data: 0 }),
  states: { locked: {} },
});

const counting: EventHandler<string, number, { type: "count"; replyTo: ReplyTo<number> }> = {
  id: "counting",
  init: () => 0,
  handle: (count) => count + 1,
};
const manager = await eventManager<string>().start();
await addHandler(manager, counting);
await addHandler(manager, { id: "inline", init: () => 0, handle: (sum, event) => sum + event.length });
(await callHandler(manager, counting, { type: "count" })) satisfies number;
// @ts-expect-error the events are strings
notify(manager, 1);
// @ts-expect-error the handler takes no such request
await callHandler(manager, counting, { type: "reset" });

const adder = actor({ init: () => 0, handle: (sum, n: number) => sum + n });
const tree = await supervisor({
  children: [adder, (self) => self.sleep(1), { id: "task", child: async () => {} }],
}).start();
tree.child(adder) satisfies Subject<number> | undefined;
(await tree.addChild({ id: "more", child: adder })) satisfies Subject<number>;
(await (await dynamicSupervisor().start()).startChild(adder)) satisfies Subject<number>;
