import { bytes, type Contender, type Measure, time, type Workload } from "./workload.js";

const libraries: Contender[] = ["xstate", "nact"];

function beside(name: string, size: number, measure: Measure, peers: Contender[] = []): Workload {
  const place =
    measure.target === undefined
      ? ({ section: "others", repeats: 3 } as const)
      : ({ section: "targets" } as const);
  return { name, ...place, sizes: [size], peers: ["beam", ...peers], measures: [measure] };
}

/** One node, beside the BEAM. */
export const localWorkloads: readonly Workload[] = [
  beside("idle-process", 100_000, bytes("memory for an idle process, of 100,000", { timesBeam: 2 })),
  beside("ping-pong", 500_000, time("ping-pong between two processes", { timesBeam: 1.3 }), ["floor"]),
  beside("call", 200_000, time("sequential call to an actor, timeout on", { timesBeam: 2.5 }), [
    ...libraries,
    "floor",
  ]),
  beside("send", 500_000, time("500,000 sends to one actor, until handled", { timesBeam: 1 }), libraries),
  {
    name: "keyed",
    section: "targets",
    sizes: [100_000],
    peers: ["beam", ...libraries, "floor"],
    measures: [
      time("keyed start, 100,000 keys", { timesBeam: 2 }, "start"),
      time("call through a via name made for each call", { timesBeam: 3 }, "call"),
      time("lookup among 100,000 string keys", { timesBeam: 2.5 }, "lookup"),
    ],
  },
  beside("lookup-tuple", 100_000, time("lookup among 100,000 three-part keys", { timesBeam: 1.5 })),
  beside("publish", 10_000, time("publish to 10,000 members, until handled", { timesBeam: 8 }), libraries),

  beside("idle-actor", 100_000, bytes("memory for an idle actor, of 100,000"), libraries),
  beside("actor-ping-pong", 200_000, time("ping-pong between two actors"), libraries),
  beside("spawn-exit", 200_000, time("spawn a process and see it exit")),
  beside("start-stop", 50_000, time("start an actor and stop it"), libraries),
  beside("restart", 20_000, time("crash and supervised restart"), ["nact"]),
  {
    name: "gproc-names",
    section: "others",
    repeats: 3,
    sizes: [100_000],
    peers: ["beam"],
    measures: [
      time("gproc: register, 100,000 names", undefined, "register"),
      time("gproc: where, among 100,000 names", undefined, "where"),
      time("gproc: select 1,000 of 100,000 by prefix", undefined, "select"),
    ],
  },
  beside("gproc-counter", 1_000_000, time("gproc: update a counter with an aggregate")),
  beside("cpu-bound", 20_000, time("CPU-bound handlers on every core")),
];
