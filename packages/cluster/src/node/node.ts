import {
  ExitedError,
  type ExitReason,
  exited,
  InvalidArgumentError,
  isAlive,
  type Pid,
  type Self,
  type WaitOptions,
} from "@rollcall/process";
import {
  attachDriver,
  checkFunction,
  crash,
  createDriven,
  exit,
  requestStop,
  wait,
} from "@rollcall/process/runtime";
import { NodeAlreadyRunningError } from "../errors.js";
import { Core } from "./core.js";
import { settle } from "./options.js";
import type { ClusterNode, Member, NodeEvent, NodeOptions, NodeStatus } from "./types.js";

/** The most that a stop waits for what was sent to go out, and then for the engine to end the lease. */
const STOP_STEP = 2000;
const shutdown: ExitReason = Object.freeze({ kind: "shutdown" });

class Node implements ClusterNode {
  readonly name: string;
  readonly namespace: string;
  readonly lease: number;
  readonly timeout: number;
  readonly #core: Core;
  #pid: Pid | undefined = undefined;
  /** The last run's leaving, which a new start waits for so that it finds its own name free. */
  #leaving: Promise<void> | undefined = undefined;

  constructor(options: NodeOptions) {
    this.#core = new Core(settle(options));
    const { name, namespace, lease, timeout } = this.#core.settings;
    this.name = name;
    this.namespace = namespace;
    this.lease = lease;
    this.timeout = timeout;
  }

  static coreOf(node: ClusterNode): Core {
    if (node instanceof Node) return node.#core;
    throw new InvalidArgumentError("the node", "one from createNode", node);
  }

  get status(): NodeStatus {
    return this.#core.status;
  }

  get member(): Member | undefined {
    const { status, lease, replica } = this.#core;
    return status === "up" ? replica.members.get(lease.member ?? "") : undefined;
  }

  members(): Member[] {
    return [...this.#core.replica.members.values()];
  }

  subscribe(listener: (event: NodeEvent) => void): () => void {
    checkFunction("the listener", listener);
    const own = (event: NodeEvent): void => listener(event);
    this.#core.listeners.add(own);
    return () => void this.#core.listeners.delete(own);
  }

  ready(options?: WaitOptions): Promise<void> {
    const describe = (): string => `node ${JSON.stringify(this.name)} to be up`;
    return wait(describe, { ...options, timeout: options?.timeout ?? this.timeout }, (resolve) => {
      this.#core.lease.check();
      if (this.status === "up") resolve();
      return this.subscribe(() => this.status === "up" && resolve());
    });
  }

  async start(parent?: Self): Promise<Pid> {
    if (this.#pid !== undefined && isAlive(this.#pid)) throw new NodeAlreadyRunningError(this.name);
    const self = createDriven(parent, { label: `node ${this.name}` });
    const { pid } = self;
    const failed = new AbortController();
    let started = false;
    const fatal = (error: unknown): void => (started ? crash(pid, error) : failed.abort(error));
    this.#pid = pid;
    if (!this.#drive(self, (reason) => failed.abort(new ExitedError(pid, reason)))) {
      throw new ExitedError(pid, { kind: "noproc" });
    }
    try {
      if (this.#leaving !== undefined) await this.#leaving;
      failed.signal.throwIfAborted();
      this.#core.begin(pid, fatal).catch(fatal);
      await this.ready({ timeout: Infinity, signal: failed.signal });
      started = true;
      return pid;
    } catch (error) {
      const cause = failed.signal.aborted ? failed.signal.reason : error;
      exit(pid, { kind: "normal" });
      await this.#leaving;
      throw cause;
    }
  }

  async stop(): Promise<void> {
    if (this.#pid !== undefined) {
      requestStop(this.#pid, { kind: "normal" });
      await exited(this.#pid);
    }
    await this.#leaving;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.stop();
  }

  /** The process does nothing but stand for the node in a supervisor: its exit is the node's end. */
  #drive(self: Self, ended: (reason: ExitReason) => void): boolean {
    const core = this.#core;
    const step = Math.min(STOP_STEP, this.timeout, this.lease);
    const leave = (): Promise<void> | undefined => {
      if (core.running) {
        const leaving = core.end(shutdown, step).finally(() => {
          if (this.#leaving === leaving) this.#leaving = undefined;
        });
        this.#leaving = leaving;
      }
      return this.#leaving;
    };
    self.trapExits(true);
    return attachDriver(self.pid, {
      mode: "ready",
      inbox: self.inbox(),
      selector: undefined,
      handle() {},
      work() {},
      fail: (error) => crash(self.pid, error),
      async stop(reason) {
        await core.drain(shutdown, step);
        if (isAlive(self.pid)) await leave();
        exit(self.pid, reason);
      },
      exited(reason) {
        void leave();
        ended(reason);
      },
    });
  }
}

/** Makes a node. Nothing is connected until it is started. */
export function createNode(options: NodeOptions = {}): ClusterNode {
  return new Node(options);
}

export function coreOf(node: ClusterNode): Core {
  return Node.coreOf(node);
}
