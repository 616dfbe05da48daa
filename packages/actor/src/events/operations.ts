import {
  type Address,
  call,
  type Reply,
  type Request,
  type Subject,
  type WaitOptions,
} from "@rollcall/process";
import type { EventHandler, EventManagerMessage, HandlerRemoved } from "./types.js";

/** The address of an event manager: its subject, or any name of it. */
export type EventManagerAddress<E> = Address<EventManagerMessage<E>>;

/** Options of `addHandler` and `swapHandler`. */
export interface HandlerOptions extends WaitOptions {
  /** The handler goes when this subject's owner exits, and the subject is told when the handler goes. */
  tiedTo?: Subject<HandlerRemoved>;
}

/** `call`, with the event type forgotten: the compiler cannot pick a reply from a union that is still generic. */
function erased<E>(manager: EventManagerAddress<E>): EventManagerAddress<unknown> {
  return manager as EventManagerAddress<unknown>;
}

/** Sends an event to every handler. */
export function notify<E>(manager: EventManagerAddress<E>, event: NoInfer<E>): void {
  manager.send({ type: "notify", event });
}

/** Sends an event, and resolves once every handler has handled it. */
export function notifyAndWait<E>(
  manager: EventManagerAddress<E>,
  event: NoInfer<E>,
  options?: WaitOptions,
): Promise<void> {
  return call(erased(manager), { type: "notifyAndWait", event }, options);
}

/** Adds a handler, after the others. Rejects with "DUPLICATE_ID" or "INIT_FAILED". */
export function addHandler<E, S, Q>(
  manager: EventManagerAddress<E>,
  handler: EventHandler<NoInfer<E>, S, Q>,
  options?: HandlerOptions,
): Promise<void> {
  return call(erased(manager), { type: "addHandler", handler, tiedTo: options?.tiedTo }, options);
}

/**
 * Replaces the handler `id` between two events. The new one's init gets what the old one's terminate returned,
 * and it keeps the old one's tie unless it is given another.
 */
export function swapHandler<E, S, Q>(
  manager: EventManagerAddress<E>,
  id: string,
  handler: EventHandler<NoInfer<E>, S, Q>,
  options?: HandlerOptions,
): Promise<void> {
  return call(
    erased(manager),
    { type: "addHandler", handler, replacing: id, tiedTo: options?.tiedTo },
    options,
  );
}

/** Removes a handler, and resolves once its terminate has run. False if there was none with that id. */
export function removeHandler<E>(
  manager: EventManagerAddress<E>,
  id: string,
  options?: WaitOptions,
): Promise<boolean> {
  return call(erased(manager), { type: "removeHandler", id }, options);
}

/** Calls the one handler that has this handler's id. Rejects with "UNKNOWN_ID" or "HANDLER_FAILED". */
export function callHandler<E, S, M, const Q extends Request<M>>(
  manager: EventManagerAddress<E>,
  handler: EventHandler<NoInfer<E>, S, M>,
  request: Q,
  options?: WaitOptions,
): Promise<Reply<M, Q>> {
  return call(erased(manager), { type: "callHandler", id: handler?.id, request }, options) as Promise<
    Reply<M, Q>
  >;
}

/** The ids of the handlers, in the order in which they get events. */
export function listHandlers<E>(manager: EventManagerAddress<E>, options?: WaitOptions): Promise<string[]> {
  return call(erased(manager), { type: "handlers" }, options);
}
