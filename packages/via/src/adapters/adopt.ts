import {
  type ExitReason,
  InvalidArgumentError,
  isAlive,
  type Name,
  NameTakenError,
  onExit,
  type Pid,
  type SpawnOptions,
  type Subject,
} from "@rollcall/process";
import { attachDriver, checkFunction, crash, exit, isThenable, Route } from "@rollcall/process/runtime";
import { watchObservable } from "./observable.js";
import { type Adapter, adapter } from "./start.js";

/** Anything that takes messages, such as an XState actor or a socket. */
export interface Adoptable<in M> {
  /** Takes one message. If it throws, or returns a promise that rejects, the process crashes. */
  send: (message: M) => unknown;
}

/** How an adopted object is named, watched and stopped. */
export interface AdoptOptions<F, M> extends SpawnOptions {
  /** Taken before the object is made, and given up at the exit. */
  name?: Name<M>;
  /**
   * Arranges for `ended` to be called when the object stops by itself, with the error if it failed. By default an
   * object that is an observable, as an XState actor is, ends when it completes or fails, and no other is watched.
   */
  watch?: (object: F, ended: (error?: unknown) => void) => void;
  /** Stops the object when the process exits first. The default calls the object's `stop`, if it has one. */
  stop?: (object: F, reason: ExitReason) => unknown;
}

function callStop(object: object): unknown {
  return "stop" in object && typeof object.stop === "function" ? object.stop() : undefined;
}

function deliverTo<M>(object: Adoptable<M>, inbox: Subject<M>): void {
  const pid: Pid = inbox.owner;
  const fail = (error: unknown): void => crash(pid, error);
  attachDriver(pid, {
    mode: "ready",
    inbox,
    selector: undefined,
    handle(message): void {
      const outcome = object.send(message as M);
      if (isThenable(outcome)) outcome.then(undefined, fail);
    },
    work(): void {},
    stop: (reason): void => exit(pid, reason),
    fail,
    exited(): void {},
  });
}

/**
 * A process that stands for the object which `create` makes, so that it can be named, called, linked, monitored
 * and supervised. Messages go to its `send` in order. When either of the two ends, so does the other.
 */
export function adopt<M, F extends object = Adoptable<M>>(
  create: () => F & Adoptable<M>,
  options: AdoptOptions<F, NoInfer<M>> = {},
): Adapter<Subject<M>> {
  const { name, watch = watchObservable, stop = callStop } = options;
  checkFunction("what makes the object", create);
  checkFunction("watch", watch);
  checkFunction("stop", stop);
  if (name !== undefined && !(name instanceof Route && "whereis" in name)) {
    throw new InvalidArgumentError("name", "a name from newName() or via()", name);
  }
  return adapter(options, async (self, started) => {
    const { pid } = self;
    const inbox = self.inbox<M>();
    if (name !== undefined && !(await name.register(inbox))) {
      throw new NameTakenError(String(name), await name.whereis());
    }
    if (!isAlive(pid)) return;
    const object = create();
    checkFunction("the object's send", object?.send);
    const spare = onExit(pid, (reason) => stop(object, reason));
    watch(object, (error) => {
      spare();
      if (!isAlive(pid)) return;
      if (error === undefined) exit(pid, { kind: "normal" });
      else crash(pid, error);
    });
    deliverTo(object, inbox);
    started(inbox);
  });
}
