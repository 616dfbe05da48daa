import { time, type Workload } from "./workload.js";

/** What the rest of a server sees while rollcall is busy. */
export const loadWorkloads: readonly Workload[] = [
  {
    name: "event-loop",
    section: "load",
    sizes: [1500],
    peers: [],
    repeats: 3,
    measures: [time("event loop delay under endless messaging, p99", { atMost: 10e6 }, "p99")],
  },
  {
    name: "chat",
    section: "load",
    sizes: [1000],
    peers: [],
    servers: "chat",
    repeats: 3,
    measures: [
      { id: "said", label: "chat, 1,000 connections: messages said", unit: "per second" },
      { id: "delivered", label: "chat: messages delivered", unit: "per second" },
      time("chat: from say to delivery, p50", undefined, "p50"),
      time("chat: from say to delivery, p99", undefined, "p99"),
    ],
  },
];
