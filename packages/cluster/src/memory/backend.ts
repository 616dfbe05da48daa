import { afterEventLoopTurn, checkDuration } from "@rollcall/process/runtime";
import type { Backend, Connection, ConnectOptions } from "../backend.js";
import { cutOff, type Faults, MemoryConnection, type Network } from "./connection.js";
import { Engine } from "./engine.js";

/** Milliseconds by which what reaches a node is late. */
export interface Delays {
  /** Frames from other nodes. */
  readonly frames?: number;
  /** Changes pushed to its replica. */
  readonly log?: number;
  /** Answers to its own requests. */
  readonly requests?: number;
}

/**
 * An engine inside this JavaScript process, with faults for tests. Nodes are given by name, and each fault
 * returns a function that ends it.
 */
export interface MemoryBackend extends Backend {
  /** Makes what reaches the node late, keeping its order. */
  delay(node: string, delays: Delays): () => void;
  /** Silently loses each frame for which the filter answers true. */
  drop(filter: (from: string, to: string) => boolean): () => void;
  /** Closes the node's connection, and refuses it another. To the other nodes this is what a crash looks like. */
  partition(node: string): () => void;
  /** Holds everything to and from the node, without closing its connection. */
  stall(node: string): () => void;
  /** Loses all data, as a flush does. */
  wipe(): void;
  /** Returns a function that fails over to a replica which has heard nothing since this call. */
  lagReplica(): () => void;
  /** Settles once nothing is on its way between the nodes and the engine, stalled traffic aside. */
  settled(): Promise<void>;
}

const NO_FAULTS: Faults = { partitions: 0, stalls: 0, frames: 0, log: 0, requests: 0 };
// A frame's consequences take a turn each to be handled, queued and flushed.
const QUIET_TURNS = 4;

/** Makes an engine of its own for the nodes that are given it. A new namespace serves at once. */
export function memoryBackend(): MemoryBackend {
  return createBackend(false);
}

let shared: Backend | undefined;

/** The engine of nodes that name none. Nobody else could ever free it, so a namespace goes with its last node. */
export function defaultBackend(): Backend {
  shared ??= createBackend(true);
  return shared;
}

function createBackend(forgetful: boolean): MemoryBackend {
  let engines = new Map<string, Engine>();
  const connections = new Map<string, MemoryConnection>();
  const faults = new Map<string, Faults>();
  const filters = new Set<(from: string, to: string) => boolean>();
  const within = (namespace: string): MemoryConnection[] =>
    [...connections.values()].filter(({ options }) => options.namespace === namespace);

  const network: Network = {
    traffic: { started: 0, finished: 0 },
    faultsOf: (name) => faults.get(name) ?? NO_FAULTS,
    engine(namespace) {
      const engine =
        engines.get(namespace) ??
        new Engine((entry) => {
          for (const connection of within(namespace)) connection.hearEntry(entry);
        });
      engines.set(namespace, engine);
      return engine;
    },
    carry({ options: from }, instance, frame) {
      const to = connections.get(instance);
      if (to?.options.namespace !== from.namespace || !to.listening) return false;
      if (![...filters].some((filter) => filter(from.name, to.options.name))) to.hearFrame(frame);
      return true;
    },
    closed({ options: { instance, namespace } }) {
      connections.delete(instance);
      if (forgetful && within(namespace).length === 0) engines.delete(namespace);
    },
  };

  function inflict(node: string, fault: Partial<Faults>): () => void {
    const add = (sign: number): void => {
      const sum = { ...network.faultsOf(node) };
      for (const kind of Object.keys(sum) as (keyof Faults)[]) sum[kind] += sign * (fault[kind] ?? 0);
      faults.set(node, sum);
      for (const connection of connections.values()) connection.refresh();
    };
    let active = true;
    add(1);
    return () => {
      if (active) add(-1);
      active = false;
    };
  }

  return {
    async connect(options: ConnectOptions): Promise<Connection> {
      if (network.faultsOf(options.name).partitions > 0) throw cutOff(options.name);
      const connection = new MemoryConnection(network, options);
      connections.set(options.instance, connection);
      return connection;
    },
    delay(node, { frames = 0, log = 0, requests = 0 }) {
      const delays = { frames, log, requests };
      for (const [kind, ms] of Object.entries(delays)) checkDuration(kind, ms);
      return inflict(node, delays);
    },
    drop(filter) {
      const own = (from: string, to: string): boolean => filter(from, to);
      filters.add(own);
      return () => void filters.delete(own);
    },
    partition: (node) => inflict(node, { partitions: 1 }),
    stall: (node) => inflict(node, { stalls: 1 }),
    wipe: () => engines.clear(),
    lagReplica() {
      const replicas = new Map(Array.from(engines, ([namespace, engine]) => [namespace, engine.replica()]));
      return () => {
        engines = replicas;
      };
    },
    async settled() {
      const { traffic } = network;
      for (let quiet = 0; quiet < QUIET_TURNS; ) {
        const before = traffic.started;
        await new Promise<void>(afterEventLoopTurn);
        quiet = traffic.started === before && traffic.finished === before ? quiet + 1 : 0;
      }
    },
  };
}
