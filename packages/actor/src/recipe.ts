import {
  ExitedError,
  exited,
  type Inbox,
  InvalidArgumentError,
  isAlive,
  type Owned,
  type Self,
  type Subject,
} from "@rollcall/process";
import {
  checkAddress,
  checkDuration,
  checkSpawnOptions,
  configure,
  createDriven,
  report,
  startTimer,
} from "@rollcall/process/runtime";
import type { Behaviour } from "./behaviour.js";
import { InitFailedError } from "./errors.js";
import { DEFAULT_INIT_TIMEOUT, type StartOutcome, Startup } from "./startup.js";
import type { BehaviourOptions, Startable } from "./types.js";

/** The `Startable` of every behaviour. */
export abstract class Recipe<M, B extends Behaviour<M>, T extends Owned> implements Startable<T> {
  private readonly options: BehaviourOptions<M>;
  private readonly initTimeout: number;

  constructor(options: BehaviourOptions<M>, defaultInitTimeout = DEFAULT_INIT_TIMEOUT) {
    if (typeof options !== "object" || options === null)
      throw new InvalidArgumentError("the spec", "an object", options);
    if (options.name !== undefined && !("whereis" in checkAddress("name", options.name))) {
      throw new InvalidArgumentError("name", "a name from newName() or via()", options.name);
    }
    checkSpawnOptions(options);
    this.options = options;
    this.initTimeout = checkDuration("initTimeout", options.initTimeout ?? defaultInitTimeout);
  }

  protected abstract create(self: Self, inbox: Inbox<M>): B;
  /** What `start` resolves with. */
  protected abstract handleOf(behaviour: B): T;

  start(parent?: Self): Promise<T> {
    return new Promise((resolve, reject) => {
      const self = createDriven(parent, this.options);
      const behaviour = this.create(self, self.inbox());
      if (this.begin(behaviour, { resolve: () => resolve(this.handleOf(behaviour)), reject, parent })) return;
      // After a timer, so that a dead parent which retries in a loop cannot hold up the event loop.
      const cause = new ExitedError(parent?.pid ?? self.pid, { kind: "noproc" });
      startTimer(0, () => reject(new InitFailedError("a child of a dead parent", cause)), true);
    });
  }

  async enter(self: Self, inbox: Inbox<M> = self.inbox()): Promise<void> {
    const { pid } = self;
    if (inbox?.owner !== pid) throw new InvalidArgumentError("the inbox", `one that ${pid} made`, inbox);
    configure(pid, this.options);
    const reject = (error: Error): void => {
      if (!(error.cause instanceof ExitedError)) report(`${pid} crashed.`, error, pid);
    };
    if (!this.begin(this.create(self, inbox), { resolve() {}, reject, parent: undefined }) && isAlive(pid)) {
      throw new InvalidArgumentError("the process", "hand-written, and not yet a behaviour", pid);
    }
    await exited(pid);
  }

  private begin(behaviour: B, outcome: StartOutcome): boolean {
    return behaviour.begin(new Startup(behaviour.self, this.options.name, this.initTimeout, outcome));
  }
}

/**
 * Turns a hand-written process into the actor, state machine or event manager, keeping its pid, links, monitors
 * and names. Messages that wait in `inbox` are handled after init. Resolves when the process has exited.
 */
export async function enterLoop<M>(
  self: Self,
  behaviour: Startable<Subject<M>>,
  inbox?: Inbox<M>,
): Promise<void> {
  if (behaviour instanceof Recipe) return behaviour.enter(self, inbox);
  throw new InvalidArgumentError(
    "the behaviour",
    "made by actor(), stateMachine() or eventManager()",
    behaviour,
  );
}
