import { InvalidArgumentError, type MaybePromise, type WaitOptions } from "@rollcall/process";
import { checkFunction, isThenable, openCall, type PendingCall, report } from "@rollcall/process/runtime";
import { NodeNotRunningError, NodeUnreachableError, NotServedError } from "../errors.js";
import type { Core } from "../node/core.js";
import type { Member } from "../node/types.js";
import type { Service, ServiceContext } from "../runtime/types.js";
import type { Encoded } from "../wire/encode.js";
import { SERVICE } from "../wire/frame.js";

type Handler = (request: never, context: ServiceContext) => unknown;

class Context implements ServiceContext {
  #controller: AbortController | undefined = undefined;
  #answered = false;
  readonly #call: PendingCall | undefined;

  constructor(
    readonly from: Member,
    call: PendingCall | undefined,
  ) {
    this.#call = call;
  }

  get signal(): AbortSignal {
    if (this.#controller === undefined) {
      this.#controller = new AbortController();
      this.#call?.whenSettled(() => this.#answered || this.#controller?.abort());
    }
    return this.#controller.signal;
  }

  answer(service: string, ok: boolean, outcome: unknown): void {
    this.#answered = true;
    try {
      if (ok) this.#call?.send(outcome);
      else if (this.#call !== undefined) this.#call.fail(outcome);
      else report(`The handler of service ${service} threw.`, outcome);
    } catch (error) {
      report(`The answer of service ${service} could not be sent.`, error);
    }
  }
}

/** This node's service handlers, and its requests to those of others. */
export class Services {
  private readonly handlers = new Map<string, Handler>();

  constructor(private readonly core: Core) {}

  /** `name` is an encoded key. */
  open<Q, R>(name: string): Service<Q, R> {
    return {
      serve: (handler) => this.serve(name, handler),
      request: (to, request, options) => this.request(name, to, request, options) as Promise<R>,
      notify: (to, notice) => this.notify(name, to, notice),
    };
  }

  handle(name: string, request: unknown, from: Member, call: PendingCall | undefined): void {
    const handler = this.handlers.get(name);
    if (handler === undefined) {
      call?.fail(new NotServedError(name, this.core.settings.name));
      return;
    }
    const context = new Context(from, call);
    let outcome: MaybePromise<unknown>;
    try {
      outcome = handler(request as never, context);
    } catch (error) {
      context.answer(name, false, error);
      return;
    }
    if (!isThenable(outcome)) context.answer(name, true, outcome);
    else {
      outcome.then(
        (answer) => context.answer(name, true, answer),
        (error) => context.answer(name, false, error),
      );
    }
  }

  private serve(name: string, handler: Handler): () => void {
    checkFunction("the service's handler", handler);
    if (this.handlers.has(name))
      throw new InvalidArgumentError("the service", "one not served here yet", name);
    this.handlers.set(name, handler);
    return () => {
      if (this.handlers.get(name) === handler) this.handlers.delete(name);
    };
  }

  private async request(
    name: string,
    to: Member | string,
    request: unknown,
    options?: WaitOptions,
  ): Promise<unknown> {
    const { core } = this;
    const node = typeof to === "string" ? to : to.name;
    if (!core.running) throw new NodeNotRunningError(core.settings.name);
    let member = typeof to === "string" ? core.replica.memberNamed(to) : to;
    if (member === undefined) {
      await core.committer.write([], options);
      member = core.replica.memberNamed(node);
    }
    const peer =
      member === undefined || member.id === core.lease.member ? undefined : core.peers.get(member.id);
    if (member === undefined || peer?.gone) throw new NodeUnreachableError(node);

    const encoded = peer?.encode(request);
    const target = { toString: () => `service ${name} on node ${JSON.stringify(node)}` };
    const { call, reply } = openCall(target as never, {
      ...options,
      timeout: options?.timeout ?? core.settings.timeout,
    });
    if (peer === undefined || encoded === undefined) {
      queueMicrotask(() => this.handle(name, request, member, call));
    } else {
      const id = peer.calls.reserve(call);
      peer.calls.expect(id, call, "service");
      peer.push([SERVICE, name, id, encoded.wire], encoded.size);
    }
    return reply;
  }

  private notify(name: string, to: Iterable<Member>, notice: unknown): void {
    const { core } = this;
    let shared: Encoded | undefined;
    for (const member of to) {
      if (member.id === core.lease.member) {
        queueMicrotask(() => this.handle(name, notice, member, undefined));
        continue;
      }
      const peer = core.peers.get(member.id);
      const calls = peer.calls.size;
      const encoded = shared ?? peer.encode(notice);
      // A replyTo is numbered for one peer.
      if (peer.calls.size === calls) shared = encoded;
      peer.push([SERVICE, name, 0, encoded.wire], encoded.size);
    }
  }
}
