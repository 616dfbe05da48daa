import { EventEmitter } from "node:events";
import type { Startable } from "@rollcall/actor";
import { newName, type Pid, type Subject } from "@rollcall/process";
import { adopt, fromAsyncIterable, fromEmitter, fromEventTarget } from "@rollcall/via/adapters";
import { createActor, setup } from "xstate";

type Toggle = { type: "on" } | { type: "off" };
const lamp = setup({ types: { events: {} as Toggle } }).createMachine({});

const recipe = adopt(() => createActor(lamp).start(), { stop: (actor) => actor.stop() });
recipe satisfies Startable<Subject<Toggle>>;
// @ts-expect-error the machine has no such event
(await recipe.start()).send({ type: "dim" });
// @ts-expect-error the name takes other messages
adopt(() => createActor(lamp), { name: newName<string>("lamp") });
// @ts-expect-error it has no send
adopt(() => new Date());

const numbers = newName<number>("numbers");
fromEmitter(new EventEmitter(), "data", numbers, (text: string) => text.length) satisfies Startable<Pid>;
fromEmitter(new EventEmitter<{ data: [string] }>(), "data", numbers, (text: string) => text.length);
fromEmitter(process.stdin, "data", numbers, (bytes: Buffer) => bytes.length);
fromEventTarget(new AbortController().signal, "abort", numbers, (event) => event.timeStamp);
// @ts-expect-error the mapping gives other messages
fromEmitter(new EventEmitter(), "data", numbers, String);
// @ts-expect-error the iterable gives other messages
fromAsyncIterable((): AsyncIterable<string> => process.stdin, numbers);
