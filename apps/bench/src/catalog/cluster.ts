import { bytes, count, type Measure, time, type Workload } from "./workload.js";

function remote(name: string, size: number, measure: Measure): Workload {
  return {
    name,
    section: "remote",
    sizes: [size],
    peers: ["beam"],
    servers: "redis",
    repeats: 3,
    measures: [measure],
  };
}

function onRedis(name: string, section: Workload["section"], sizes: number[], measures: Measure[]): Workload {
  return { name, section, sizes, peers: [], servers: "redis", repeats: 3, measures };
}

/** Nodes in processes of their own, on one Redis on loopback. */
export const clusterWorkloads: readonly Workload[] = [
  remote("remote-call-many", 60_000, time("remote call, 1,000 concurrent callers", { timesBeam: 3 })),
  remote("remote-call-one", 5000, time("remote call, one caller", { timesBeam: 0.25 })),
  remote("remote-claim", 3000, time("claim a cluster-wide name", { timesBeam: 3 })),
  onRedis(
    "routing",
    "cluster",
    [2000],
    [
      count("call by name: requests to the engine for the route", { atMost: 0 }, "requests"),
      count("call by name: frames through the engine", undefined, "frames"),
    ],
  ),
  onRedis(
    "join",
    "cluster",
    [100_000],
    [
      time("join a namespace of 100,000 names", undefined, "join"),
      bytes("memory for each name, on a node that does not hold it", undefined, "replica"),
    ],
  ),
  onRedis(
    "failover",
    "cluster",
    [10_000],
    [
      time("10,000 workers all answer after kill -9 (lease 5 s)", { atMost: 7e9 }, "answered"),
      time("the part of that after the lease has ended", { atMost: 2e9 }, "restarted"),
    ],
  ),
  onRedis(
    "grow-engine-load",
    "growth",
    [1000, 100_000],
    [count("an idle node's Redis commands a second, by names held", { growth: 1.25 }, "commands")],
  ),
  onRedis(
    "engine-node",
    "engine",
    [50],
    [
      time("idle node: CPU each second", undefined, "cpu"),
      count("idle node: commands each second, those in scripts too", undefined, "commands"),
    ],
  ),
  onRedis(
    "engine-name",
    "engine",
    [30_000],
    [
      time("claim, one at a time: CPU", undefined, "alone"),
      time("claim, 1,000 at a time: CPU", undefined, "batched"),
      bytes("claim: bytes sent to its node, as reply and as log", undefined, "sent"),
      bytes("name: memory, with its share of the log", undefined, "memory"),
      time("sworm worker's start, 1,000 at a time: CPU", undefined, "start"),
      bytes("sworm worker: memory", undefined, "worker"),
    ],
  ),
  onRedis(
    "engine-message",
    "engine",
    [100_000],
    [
      time("message, one at a time: CPU", undefined, "alone"),
      time("message, 1,000 at a time: CPU", undefined, "batched"),
      bytes("small message, 1,000 at a time: bytes in and out", undefined, "traffic"),
    ],
  ),
];
