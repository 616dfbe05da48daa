import { type ExitReason, now, type Pid, RollcallError, type Timer } from "@rollcall/process";
import { afterEventLoopTurn, contain, startTimer } from "@rollcall/process/runtime";
import type { Connection, ConnectionEvents } from "../backend.js";
import { EngineUnavailableError, LeaseLostError, NewerFormatError } from "../errors.js";
import { randomId } from "../member-id.js";
import { Peers } from "../remote/peers.js";
import { Services } from "../remote/services.js";
import { Committer } from "../store/committer.js";
import { Follower } from "../store/follower.js";
import { Holdings } from "../store/holdings.js";
import { Replica } from "../store/replica.js";
import { Updates } from "../store/updates.js";
import { Lease } from "./lease.js";
import { Membership } from "./membership.js";
import { type Settings, TICKS_PER_LEASE } from "./options.js";
import type { NodeEvent, NodeStatus } from "./types.js";

/** The parts of a node, and the steps of its life that involve several of them. */
export class Core {
  readonly instance = randomId(8);
  /** The id of a member that never was, for this node's subjects while it has no lease. */
  readonly nobody: string;
  readonly lease: Lease;
  readonly replica = new Replica(this);
  readonly follower = new Follower(this);
  readonly committer = new Committer(this);
  readonly updates = new Updates(this);
  readonly holdings = new Holdings(this);
  readonly peers = new Peers(this);
  readonly services = new Services(this);
  readonly listeners = new Set<(event: NodeEvent) => void>();
  membership = new Membership(this);
  status: NodeStatus = "stopped";
  connection: Connection | undefined = undefined;
  connected = false;
  /** The engine's last failure, until it next renews the lease. */
  engineError: unknown = undefined;
  /** The node's own process. */
  pid!: Pid;
  private fatal: (error: unknown) => void = () => {};
  private ticker: Timer | undefined = undefined;
  private readonly reported = new Set<string>();
  private reportedSince = 0;

  constructor(readonly settings: Settings) {
    this.nobody = `0/${this.instance}/${settings.name}`;
    this.lease = new Lease(settings.lease, () => this.fence("it could not renew its lease in time"));
  }

  get running(): boolean {
    return this.status !== "stopped";
  }

  /** `fatal` is told of what the node cannot carry on after. */
  async begin(pid: Pid, fatal: (error: unknown) => void): Promise<void> {
    const { backend, namespace, name, lease } = this.settings;
    const membership = new Membership(this);
    this.pid = pid;
    this.fatal = fatal;
    this.membership = membership;
    this.setStatus("joining");
    const connection = await backend.connect({
      namespace,
      name,
      lease,
      instance: this.instance,
      events: this.events(),
    });
    if (!this.running || membership !== this.membership) return connection.close();
    this.connection = connection;
    this.connected = true;
    this.tick();
    void membership.run(connection.coordination);
  }

  /** The node has a lease as a new member. */
  joined(): void {
    const { member } = this.lease;
    this.peers.joined();
    this.committer.writeFirst([], () => {
      if (member === this.lease.member) this.setStatus("up");
    });
  }

  /** Gives up the lease, and everything that rests on it. */
  fence(why: string): void {
    const { member } = this.lease;
    if (member === undefined) return;
    const restorations = this.holdings.restorations(member);
    this.lease.surrender();
    this.membership.fenced(member);
    for (const step of restorations) this.committer.writeFirst([step]);
    this.follower.halt();
    this.lease.exitTied({ kind: "noconnection" });
    if (this.status === "up") this.setStatus("fenced");
    this.replica.forget(member);
    this.peers.restart();
    this.committer.schedule();
    this.problem(new LeaseLostError(this.settings.name, why));
  }

  /** Ends the owners of claims, and waits until what they wrote and sent has gone out, or for `ms`. */
  async drain(reason: ExitReason, ms: number): Promise<void> {
    this.lease.exitTied(reason);
    const until = now() + ms;
    const busy = (): boolean => this.peers.busy || (this.committer.busy && this.follower.following);
    for (let turns = 0; this.connected && this.lease.held && now() < until && busy(); turns++) {
      await new Promise<void>((resolve) =>
        turns < 20 ? afterEventLoopTurn(resolve) : startTimer(2, resolve, true),
      );
    }
  }

  /** Stops at once. The promise settles when the engine has been told, or after `ms`. */
  async end(reason: ExitReason, ms: number): Promise<void> {
    if (!this.running) return;
    const { connection, connected } = this;
    const session = this.membership.lastSession();
    this.status = "stopped";
    this.connection = undefined;
    this.connected = false;
    this.ticker?.cancel();
    this.membership.stop();
    this.lease.surrender();
    this.follower.halt();
    this.committer.stop();
    this.lease.exitTied(reason);
    this.replica.clear();
    this.peers.prune();
    this.emit({ type: "status", status: "stopped" });
    if (connection !== undefined && connected && session !== undefined) {
      await new Promise<void>((resolve) => {
        const timer = startTimer(ms, resolve, true);
        // If the engine cannot be told, the lease runs out by itself.
        const done = (): void => resolve(void timer.cancel());
        connection.coordination.leave(session).then(done, done);
      });
    }
    await connection?.close();
  }

  emit(event: NodeEvent): void {
    for (const listener of [...this.listeners]) {
      if (this.listeners.has(listener)) contain("A node's subscriber", listener, event);
    }
  }

  /** Reports each problem at most once a lease, and few in all, so that a flood of faults is not one of logs. */
  problem(error: unknown): void {
    const problem = error instanceof Error ? error : new Error(String(error));
    if (now() - this.reportedSince > this.settings.lease) {
      this.reported.clear();
      this.reportedSince = now();
    }
    if (this.reported.has(problem.message) || this.reported.size >= 20) return;
    this.reported.add(problem.message);
    contain("onProblem", this.settings.onProblem, problem);
  }

  /** A request failed. `endsStart` says that a node which has never been a member should not try again. */
  engineFailed(error: unknown, endsStart = false): undefined {
    if (!this.running) return;
    this.engineError = error;
    const refusedEntry = endsStart && this.status === "joining" && this.lease.member === undefined;
    if (error instanceof NewerFormatError || refusedEntry) this.fatal(error);
    else if (this.connected) this.problem(error);
  }

  /** Completes "nothing was written: …". */
  hindrance(): string {
    const node = `node ${JSON.stringify(this.settings.name)}`;
    if (this.engineError instanceof RollcallError)
      return `${node} has trouble with the engine (${this.engineError.message})`;
    if (this.lease.member === undefined) return `${node} holds no lease yet`;
    return this.follower.following
      ? "the engine is slow to answer"
      : "the engine is recovering, which takes one lease";
  }

  private setStatus(status: NodeStatus): void {
    if (status === this.status) return;
    this.status = status;
    this.emit({ type: "status", status });
  }

  private tick(): void {
    this.ticker = startTimer(this.settings.lease / TICKS_PER_LEASE, () => this.tick(), false);
    this.peers.tick();
  }

  private events(): ConnectionEvents {
    const { membership } = this;
    const current =
      <A>(handle: (argument: A) => void) =>
      (argument: A): void => {
        if (this.connection !== undefined && membership === this.membership) handle(argument);
      };
    return {
      frame: current((frame) => this.peers.receive(frame)),
      entry: current((entry) => this.follower.offer(entry)),
      problem: (problem) => this.problem(problem),
      disconnected: current((cause) => {
        this.connected = false;
        this.engineError = cause;
        this.peers.disconnected();
        this.emit({ type: "engine", state: "disconnected" });
        if (this.status === "joining")
          this.fatal(cause instanceof RollcallError ? cause : unavailable(cause));
        else this.problem(cause);
      }),
      connected: current<void>(() => {
        this.connected = true;
        membership.wake();
        this.peers.connected();
        this.emit({ type: "engine", state: "connected" });
      }),
    };
  }
}

function unavailable(cause: Error): Error {
  return new EngineUnavailableError(`Lost the engine while joining: ${cause.message}`, { cause });
}
