import { actor } from "@rollcall/actor";
import { createNode } from "@rollcall/cluster";
import type { Name, Subject } from "@rollcall/process";
import { createSworm, type WorkerContext } from "@rollcall/sworm";
import { expectTypeOf } from "vitest";

const node = createNode();
const adder = actor<number, number>({ init: () => 0, handle: (sum, n) => sum + n });
const joiner = actor<string, string>({ init: () => "", handle: (text, more) => text + more });

const single = createSworm<string, number, { sum: number }>(node, "single", {
  worker(_key, context) {
    expectTypeOf(context.restored).toEqualTypeOf<{ sum: number } | undefined>();
    return adder;
  },
});
expectTypeOf(single.ref("key")).toEqualTypeOf<Name<number>>();
// @ts-expect-error: there is no table to choose from
single.register("key", { worker: "other" });

const inferred = createSworm(node, "inferred", { worker: (_key: string, _: WorkerContext<number>) => adder });
expectTypeOf(inferred.ref("key")).toEqualTypeOf<Name<number>>();
createSworm<string, number>(node, "annotated", { worker: (_key, _: WorkerContext<number>) => adder });

const table = createSworm(node, "table", {
  workers: {
    default: (_key: string) => adder,
    joiner: {
      restart: "permanent",
      start: (_key: string, _: WorkerContext<string>, _args: { by: string }) => joiner,
    },
  },
  placement: (key, nodes) => nodes[key.length % nodes.length] as string,
});
expectTypeOf(table.register("key", { worker: "joiner", args: { by: "," } })).toEqualTypeOf<
  Promise<Subject<string>>
>();
expectTypeOf(table.register("key", { worker: "default" })).toEqualTypeOf<Promise<Subject<number>>>();
// @ts-expect-error: the arguments are missing
table.register("key", { worker: "joiner" });
// @ts-expect-error: the arguments are of another type
table.lookupOrStart("key", { worker: "joiner", args: { by: 1 } });
// @ts-expect-error: no such worker
table.register("key", { worker: "other" });
// @ts-expect-error: the key is of another type
table.ref(1);
