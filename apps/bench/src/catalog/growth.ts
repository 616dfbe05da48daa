import { bytes, time, type Workload } from "./workload.js";

/** The same work at two sizes. */
export const growthWorkloads: readonly Workload[] = [
  {
    name: "grow-keyed",
    section: "growth",
    sizes: [100_000, 1_000_000],
    peers: ["floor"],
    repeats: 3,
    measures: [
      bytes("keyed actors: memory for each", { growth: 1.1 }),
      time("keyed actors: start", { growth: 2 }, "start"),
      time("keyed actors: lookup", { growth: 2 }, "lookup"),
      time("keyed actors: call by key", { growth: 2 }, "call"),
      time("keyed actors: stop", { growth: 2 }, "stop"),
    ],
  },
  {
    name: "grow-group",
    section: "growth",
    sizes: [1000, 150_000],
    peers: ["beam"],
    repeats: 3,
    measures: [
      time("a member's exit, 150,000 members in all groups", { growth: 2 }, "crowded"),
      time("a member's exit, no other group", { growth: 2 }, "alone"),
    ],
  },
  {
    name: "grow-mailbox",
    section: "growth",
    sizes: [100_000, 1_000_000],
    peers: [],
    repeats: 3,
    measures: [
      time("draining a mailbox, each message", { growth: 2 }, "drain"),
      time("selective receive past a backlog", { growth: 2 }, "selective"),
    ],
  },
];
