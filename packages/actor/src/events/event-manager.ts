import {
  type ExitReason,
  type Inbox,
  InvalidArgumentError,
  isAlive,
  onExit,
  type ReplyTo,
  type Self,
  type Subject,
  UnhandledError,
} from "@rollcall/process";
import {
  checkFunction,
  checkSubject,
  describeValue,
  discardUnhandled,
  isThenable,
  report,
  runErrand,
} from "@rollcall/process/runtime";
import { answer, refuse } from "../answer.js";
import { Behaviour, type Work, whenReady } from "../behaviour.js";
import { DuplicateIdError, HandlerFailedError, InitFailedError, UnknownIdError } from "../errors.js";
import { Recipe } from "../recipe.js";
import type { BehaviourOptions, Startable } from "../types.js";
import type { EventHandler, EventManagerMessage, HandlerRemoved, RemovalReason } from "./types.js";

interface Installed<E> {
  readonly id: string;
  readonly handler: EventHandler<E>;
  state: unknown;
  /** Watched through a hook, not a link, so the manager's exit never ends a subscriber, past or present. */
  readonly tiedTo: Subject<HandlerRemoved> | undefined;
  untie: (() => void) | undefined;
}

type Addition<E> = Extract<EventManagerMessage<E>, { type: "addHandler" }>;

class EventManager<E> extends Behaviour<EventManagerMessage<E>> {
  private readonly handlers = new Map<string, Installed<E>>();

  protected init(): Work {
    return undefined;
  }

  protected react(message: EventManagerMessage<E>): Work {
    switch (message?.type) {
      case "notify":
        return this.notify(message.event, this.handlers.values());
      case "notifyAndWait":
        return whenReady(
          this.notify(message.event, this.handlers.values()),
          () => void message.replyTo.send(),
        );
      case "addHandler":
        return answer(message.replyTo, () => this.add(message));
      case "removeHandler":
        return answer(message.replyTo, async () => {
          const installed = this.handlers.get(message.id);
          if (installed !== undefined) await this.remove(installed, { kind: "removed" });
          return installed !== undefined;
        });
      case "callHandler":
        return this.call(message.id, message.request, message.replyTo);
      case "handlers":
        return void message.replyTo.send([...this.handlers.keys()]);
      default:
        return void discardUnhandled(this.inbox, message);
    }
  }

  /** One handler after another, in the order they were added. It stays synchronous for as long as they do. */
  private notify(event: E, rest: Iterator<Installed<E>>): Work {
    for (let next = rest.next(); !next.done; next = rest.next()) {
      const installed = next.value;
      const work = this.update(installed, () => installed.handler.handle(installed.state, event), undefined);
      if (work !== undefined) return work.then(() => this.notify(event, rest));
    }
    return undefined;
  }

  private call(id: string, request: object, replyTo: ReplyTo<unknown>): Work {
    const installed = this.handlers.get(id);
    if (installed === undefined) return void refuse(replyTo, new UnknownIdError("handler", id));
    const { handler, state } = installed;
    if (handler.call === undefined)
      return void refuse(replyTo, new UnhandledError(`the handler ${describeValue(id)}`));
    return this.update(installed, () => handler.call?.(state, { ...request, replyTo } as never), replyTo);
  }

  private update(installed: Installed<E>, callback: () => unknown, caller: ReplyTo<never> | undefined): Work {
    const keep = (state: unknown): undefined => {
      installed.state = state;
    };
    const threw = async (cause: unknown): Promise<void> => {
      this.report(installed, cause);
      await this.remove(installed, { kind: "threw", cause });
      if (caller !== undefined) refuse(caller, new HandlerFailedError(installed.id, cause));
    };
    try {
      const next = callback();
      return isThenable(next) ? next.then(keep, threw) : keep(next);
    } catch (error) {
      return threw(error);
    }
  }

  private async add({ handler, replacing, tiedTo }: Addition<E>): Promise<void> {
    const id = handler?.id;
    if (typeof id !== "string") throw new InvalidArgumentError("the handler's id", "a string", id);
    checkFunction("the handler's init", handler.init);
    checkFunction("the handler's handle", handler.handle);
    if (tiedTo !== undefined) checkSubject("tiedTo", tiedTo);
    if (id !== replacing && this.handlers.has(id)) throw new DuplicateIdError("handler", id);
    const old = replacing === undefined ? undefined : this.handlers.get(replacing);
    if (replacing !== undefined && old === undefined) throw new UnknownIdError("handler", replacing);
    const handover = old && (await this.remove(old, { kind: "swapped" }));
    const installed: Installed<E> = {
      id,
      handler,
      state: undefined,
      tiedTo: tiedTo ?? old?.tiedTo,
      untie: undefined,
    };
    try {
      installed.state = await handler.init(handover);
    } catch (error) {
      throw new InitFailedError(`the event handler ${describeValue(id)}`, error);
    }
    if (!isAlive(this.self.pid)) return;
    this.handlers.set(id, installed);
    const orphaned = (): void => this.perform(() => this.remove(installed, { kind: "ownerExited" }));
    installed.untie =
      installed.tiedTo && onExit(installed.tiedTo.owner, () => runErrand(this.self.pid, orphaned));
  }

  /** Gives what the handler's terminate returned. It never rejects. */
  private async remove(installed: Installed<E>, reason: RemovalReason): Promise<unknown> {
    if (this.handlers.get(installed.id) !== installed) return undefined;
    try {
      return await installed.handler.terminate?.(installed.state, reason);
    } catch (error) {
      return this.report(installed, error);
    } finally {
      this.forget(installed, reason);
    }
  }

  private forget({ id, tiedTo, untie }: Installed<E>, reason: RemovalReason): void {
    if (!this.handlers.delete(id)) return;
    untie?.();
    if (tiedTo !== undefined && isAlive(tiedTo.owner)) tiedTo.send({ type: "handlerRemoved", id, reason });
  }

  private report({ id }: Installed<E>, error: unknown): void {
    report(`The handler ${describeValue(id)} of ${this.self.pid} threw.`, error, this.self.pid);
  }

  protected async terminate(): Promise<void> {
    for (const installed of this.handlers.values()) await this.remove(installed, { kind: "managerExited" });
  }

  override exited(reason: ExitReason): void {
    super.exited(reason);
    for (const installed of this.handlers.values()) this.forget(installed, { kind: "managerExited" });
  }

  snapshot(): { id: string; state: unknown }[] {
    return Array.from(this.handlers.values(), ({ id, state }) => ({ id, state }));
  }
}

class EventManagerRecipe<E> extends Recipe<
  EventManagerMessage<E>,
  EventManager<E>,
  Subject<EventManagerMessage<E>>
> {
  protected create(self: Self, inbox: Inbox<EventManagerMessage<E>>): EventManager<E> {
    return new EventManager(self, inbox);
  }

  protected handleOf({ inbox }: EventManager<E>): Subject<EventManagerMessage<E>> {
    return inbox;
  }
}

/** A process that hands each event to all of its handlers. One that throws is removed and reported; the rest go on. */
export function eventManager<E>(
  options: BehaviourOptions<EventManagerMessage<E>> = {},
): Startable<Subject<EventManagerMessage<E>>> {
  return new EventManagerRecipe(options);
}
