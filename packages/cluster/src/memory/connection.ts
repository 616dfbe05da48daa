import type { Connection, ConnectOptions, Coordination, LogEntry, Transport } from "../backend.js";
import { EngineUnavailableError } from "../errors.js";
import type { Engine } from "./engine.js";
import { Line, type Traffic } from "./line.js";

/** The faults that are in force for one node. */
export interface Faults {
  partitions: number;
  stalls: number;
  frames: number;
  log: number;
  requests: number;
}

/** A connection's view of its backend. */
export interface Network {
  readonly traffic: Traffic;
  faultsOf(name: string): Readonly<Faults>;
  engine(namespace: string): Engine;
  carry(from: MemoryConnection, instance: string, frame: Uint8Array): boolean;
  closed(connection: MemoryConnection): void;
}

export class MemoryConnection implements Connection {
  readonly coordination: Coordination;
  readonly transport: Transport;
  private readonly lines: Record<"requests" | "replies" | "outgoing" | "frames" | "log", Line>;
  /** Replaced when the connection is cut, so that what was on its way is lost. */
  private socket: Set<(error: Error) => void> | undefined = new Set();
  private closed = false;

  constructor(
    private readonly network: Network,
    readonly options: ConnectOptions,
  ) {
    const faults = (): Readonly<Faults> => network.faultsOf(options.name);
    const line = (kind?: "frames" | "log" | "requests"): Line =>
      new Line(
        network.traffic,
        () => (kind === undefined ? 0 : faults()[kind]),
        () => this.socket !== undefined && faults().stalls > 0,
      );
    this.lines = {
      requests: line(),
      replies: line("requests"),
      outgoing: line(),
      frames: line("frames"),
      log: line("log"),
    };
    const ask = <T>(question: (engine: Engine) => T): Promise<T> =>
      this.request(this.lines.requests, this.lines.replies, () =>
        question(network.engine(options.namespace)),
      );
    this.coordination = {
      join: (request) => ask((engine) => engine.join(options, request)),
      renew: (session) => ask((engine) => engine.renew(session)),
      commit: (session, batch, transactions) => ask((engine) => engine.commit(session, batch, transactions)),
      restore: (session, request) => ask((engine) => engine.restore(session, request)),
      readLog: (after) => ask((engine) => engine.readLog(after)),
      snapshot: () => ask((engine) => engine.snapshot()),
      leave: (session) => ask((engine) => engine.leave(session)),
    };
    this.transport = {
      send: (instance, frame) =>
        this.request(this.lines.outgoing, this.lines.outgoing, () => network.carry(this, instance, frame)),
    };
  }

  get listening(): boolean {
    return this.socket !== undefined;
  }

  hearFrame(frame: Uint8Array): void {
    this.hear(this.lines.frames, () => this.options.events.frame(frame));
  }

  hearEntry(entry: LogEntry): void {
    this.hear(this.lines.log, () => this.options.events.entry(entry));
  }

  /** Brings the connection into line with the faults in force. */
  refresh(): void {
    const partitioned = this.network.faultsOf(this.options.name).partitions > 0;
    if (partitioned && this.listening) {
      this.options.events.disconnected(this.cut());
    } else if (!partitioned && !this.listening && !this.closed) {
      this.socket = new Set();
      this.options.events.connected();
    }
    for (const line of Object.values(this.lines)) line.resume();
  }

  async close(): Promise<void> {
    this.closed = true;
    this.cut();
    this.network.closed(this);
  }

  private cut(): Error {
    const error = cutOff(this.options.name);
    for (const reject of this.socket ?? []) reject(error);
    this.socket = undefined;
    return error;
  }

  private hear(line: Line, tell: () => void): void {
    const { socket } = this;
    if (socket !== undefined) line.push(() => this.socket === socket && tell());
  }

  private request<T>(there: Line, back: Line, work: () => T): Promise<T> {
    const { socket } = this;
    if (socket === undefined) return Promise.reject(cutOff(this.options.name));
    return new Promise<T>((resolve, reject) => {
      socket.add(reject);
      this.hear(there, () => {
        let settle: () => void;
        try {
          const answer = work();
          settle = () => resolve(answer);
        } catch (error) {
          settle = () => reject(error);
        }
        this.hear(back, () => {
          socket.delete(reject);
          settle();
        });
      });
    });
  }
}

export function cutOff(name: string): Error {
  return new EngineUnavailableError(`Node ${JSON.stringify(name)} is cut off from the in-memory engine.`);
}
