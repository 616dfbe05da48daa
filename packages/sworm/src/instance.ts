import { InitFailedError } from "@rollcall/actor";
import type { Entry } from "@rollcall/cluster/runtime";
import { formatKey } from "@rollcall/keys";
import {
  type ExitReason,
  InvalidArgumentError,
  isSubject,
  kill,
  onExit,
  type Pid,
  RollcallError,
  type Subject,
} from "@rollcall/process";
import {
  addGate,
  defaultLabel,
  exit,
  isStopping,
  newestChild,
  requestStop,
  runErrand,
  track,
  watchIdle,
} from "@rollcall/process/runtime";
import type { Claim } from "./claim.js";
import { copyData } from "./copy.js";
import type { Scope } from "./scope.js";
import type { Definition } from "./settings.js";
import { Succession } from "./succession.js";

/** Milliseconds that a worker which was started for a message waits for it, however short its idle timeout. */
const FIRST_MESSAGE = 1000;

/** One start of a worker: its process, from before init to its exit. */
export class Instance {
  readonly succession: Succession;
  /** Known before init, for every worker that spawns its process at once. */
  pid: Pid | undefined = undefined;
  /** Set once init has ended. */
  subject: Subject<unknown> | undefined = undefined;
  /** Whether a normal exit was its own idea. A hand-written process that is asked to stop just returns. */
  speaksForItself = true;
  private readonly scope: Scope;
  private readonly claim: Claim;
  private route: Entry | undefined = undefined;

  constructor(scope: Scope, claim: Claim) {
    this.scope = scope;
    this.claim = claim;
    this.succession = new Succession(scope, claim);
  }

  /** Whether messages are routed to it. */
  get serving(): boolean {
    return this.route !== undefined && this.succession.exit === undefined && !isStopping(this.pid as Pid);
  }

  isStarting(pid: Pid): boolean {
    return this.subject === undefined && pid === (this.pid ?? newestChild(this.claim.keeper.pid));
  }

  /** Leaves nothing running if it rejects. */
  async start(definition: Definition, args: unknown): Promise<Subject<unknown>> {
    const { key, keeper } = this.claim;
    try {
      const recipe = definition.start(key, this.succession.context, copyData(args));
      if (typeof recipe?.start !== "function") {
        throw new InvalidArgumentError(`the worker for ${formatKey(key)}`, "something with start()", recipe);
      }
      const starting = recipe.start(keeper);
      // Before init runs, so that not even init begins once the lease may have ended.
      this.tie(newestChild(keeper.pid));
      const started = await starting;
      // A supervisor is no subject, and its process stands in for it.
      const subject: unknown = isSubject(started) ? started : (started as { owner?: unknown })?.owner;
      if (!isSubject(subject) || subject.owner.node !== undefined) {
        throw new InvalidArgumentError("what a worker's start() gives", "a subject of this node", started);
      }
      this.tie(subject.owner);
      this.subject = subject as Subject<unknown>;
      return this.subject;
    } catch (error) {
      if (this.pid !== undefined) kill(this.pid);
      throw error instanceof RollcallError ? error : new InitFailedError(formatKey(key), error);
    }
  }

  /** Its route is in the engine. */
  routed(route: Entry): void {
    this.route = route;
    if (isStopping(this.pid as Pid)) this.seal();
  }

  watchIdle(ms: number, expectsMessage: boolean, idle: () => void): void {
    const pid = this.pid as Pid;
    if (ms === Infinity) return;
    const early = expectsMessage && ms < FIRST_MESSAGE;
    const cancel = watchIdle(pid, early ? FIRST_MESSAGE : ms, idle);
    if (!early) return;
    const removeGate = addGate(pid, () => {
      removeGate();
      cancel();
      watchIdle(pid, ms, idle);
    });
  }

  /** Stops it behind every message that was routed to it. Later ones wait at their senders. */
  stop(reason: ExitReason): void {
    const pid = this.pid as Pid;
    this.seal();
    // Only a behaviour takes errands.
    this.speaksForItself = runErrand(pid, () => {});
    requestStop(pid, reason, this.claim.keeper.pid);
  }

  private seal(): void {
    if (this.route !== undefined) this.scope.router.seal(this.route);
  }

  private tie(pid: Pid | undefined): void {
    if (pid === undefined || pid === this.pid) return;
    const { keeper, key } = this.claim;
    const { keyOf, runtime } = this.scope;
    this.pid = pid;
    this.succession.exit = undefined;
    defaultLabel(pid, typeof key === "string" ? key : () => formatKey(key));
    keyOf.set(pid, key);
    // A link would spare a process that traps exits.
    const unbind = onExit(keeper.pid, (reason) => exit(pid, reason));
    track(pid, { stopping: () => pid === this.pid && this.seal(), released: unbind });
    onExit(pid, (reason) => {
      if (pid === this.pid) this.succession.exit = { pid, reason };
    });
    runtime.fence(pid);
  }
}
