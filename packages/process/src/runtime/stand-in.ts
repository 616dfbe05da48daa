import { breakLinks, noconnection } from "../exit.js";
import { link, Process, processOf, unlink } from "../process.js";
import { type PendingCall, undeliverable } from "../route.js";
import { tellTies, tiesOf, WATCHER } from "../ties.js";
import type { ExitReason, Pid } from "../types.js";

/**
 * Carries what is done to a live stand-in over to its process. The links, monitors, hooks and calls themselves
 * stay with the stand-in, and hear from `exit(standIn, reason)` or `disconnect(standIn)`.
 */
export interface Remote {
  /** A message to the pid itself. Its call is already bound to the stand-in. */
  post(message: unknown, call: PendingCall | undefined): void;
  /** A monitor or hook was added, so the process's exit must be learnt. Called for each. */
  watch(): void;
  /** A local process linked to it. Its node should `linkFromRemote`, and each side must learn of the other's exit. */
  link(from: Pid): void;
  /** A local process unlinked from it. */
  unlink(from: Pid): void;
  /** Its node should `signalExit`. */
  signalExit(from: Pid, reason: ExitReason): void;
  /** Its node should `kill`. */
  kill(): void;
  /** Its node should `requestStop`. */
  requestStop(reason: ExitReason, from: Pid | undefined): void;
}

class StandIn extends Process {
  private readonly remote: Remote;

  constructor(id: number, node: string, remote: Remote) {
    super(id, node);
    this.remote = remote;
  }

  override post(message: unknown, call: PendingCall | undefined): void {
    if (!this.alive) undeliverable(this, message, call);
    else if (call === undefined || call.bind(this)) this.remote.post(message, call);
  }

  override watched(): void {
    this.remote.watch();
  }

  override linkedBy(other: Process): void {
    this.remote.link(other);
  }

  override unlinkedBy(other: Process): void {
    if (this.alive) this.remote.unlink(other);
  }

  override signalExit(from: Process, reason: ExitReason): void {
    if (this.alive) this.remote.signalExit(from, reason);
  }

  override kill(): void {
    if (this.alive) this.remote.kill();
  }

  override requestStop(reason: ExitReason, from: Process | undefined): void {
    if (this.alive) this.remote.requestStop(reason, from);
  }
}

/** Makes the local pid of a process on another node. The runtime holds it only through links and monitors. */
export function createStandIn(node: string, id: number, remote: Remote): Pid {
  return new StandIn(id, node, remote);
}

/** Gives `noconnection` to the stand-in's links, monitors and calls. It stays alive, and keeps its hooks and names. */
export function disconnect(standIn: Pid): void {
  const process = processOf(standIn);
  tellTies(process, tiesOf(process), WATCHER, noconnection);
  breakLinks(process, noconnection);
}

/** Whether a link, monitor, hook, call or timer depends on the stand-in, which must then be kept. */
export function isWatched(standIn: Pid): boolean {
  const { ties, links } = processOf(standIn);
  return ties !== undefined || links !== undefined;
}

/** Makes this node's half of a link that another node asked for. False if either process is dead. */
export function linkFromRemote(standIn: Pid, local: Pid): boolean {
  return link(processOf(standIn), processOf(local));
}

/** Removes this node's half of a link. */
export function unlinkFromRemote(standIn: Pid, local: Pid): void {
  unlink(processOf(standIn), processOf(local));
}
