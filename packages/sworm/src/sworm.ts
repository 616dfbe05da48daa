import { formatKey, freezeKey, type Key, KeyMap } from "@rollcall/keys";
import {
  InvalidArgumentError,
  isPid,
  type MaybePromise,
  type Name,
  NameTakenError,
  type Owned,
  type Self,
  type Subject,
  TimeoutError,
  type WaitOptions,
} from "@rollcall/process";
import {
  awaitHolder,
  checkFunction,
  checkSubject,
  type PendingCall,
  type PostsByName,
  post,
  postName,
} from "@rollcall/process/runtime";
import { copyData } from "./copy.js";
import { NoHostError, NotInSwormError, SwormNotRunningError, UnknownWorkerError } from "./errors.js";
import type { Started } from "./protocol.js";
import { FORMAT, type Spec } from "./records.js";
import { Ref } from "./ref.js";
import { withDeadline } from "./retry.js";
import { type Run, startRun } from "./run.js";
import type { Scope } from "./scope.js";
import { DEFAULT_WORKER, type Settings } from "./settings.js";
import type { Registration, Sworm } from "./types.js";

type StartOptions = WaitOptions & { readonly worker?: string; readonly args?: unknown };
type NodeOptions = WaitOptions & { readonly node?: string };

let lastRegistration = 0;

/** What users hold. It checks their arguments, bounds each wait, and leaves the rest to the current run. */
export class SwormHandle<K extends Key, M> implements Sworm<K, M>, PostsByName<K, M> {
  readonly watchesOwners = true;
  /** Each worker has a deadline of its own. */
  readonly childDefaults = { shutdown: Infinity };
  readonly #scope: Scope;
  readonly #settings: Settings;

  constructor(scope: Scope, settings: Settings) {
    this.#scope = scope;
    this.#settings = settings;
  }

  start(parent?: Self): Promise<Subject<never>> {
    return startRun(this.#scope, this.#settings, parent);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#scope.starting?.catch(() => {});
    await this.#scope.run?.pid[Symbol.asyncDispose]();
  }

  get size(): number {
    return this.#scope.tables.routes.size;
  }

  *[Symbol.iterator](): Iterator<[K, Subject<M>]> {
    for (const { key, owner } of this.#scope.tables.routes) yield [key as K, owner as Subject<M>];
  }

  reduce<A>(step: (accumulator: A, entry: [K, Subject<M>]) => A, initial: A): A {
    checkFunction("the step", step);
    return [...this].reduce((accumulator, entry) => step(accumulator, entry), initial);
  }

  lookup(key: K): Subject<M> | undefined {
    return this.#scope.tables.routes.get(key)?.owner;
  }

  async whereis(key: K, options?: WaitOptions): Promise<Subject<M> | undefined> {
    return (await this.#scope.tables.routes.fetch(key, options))?.owner;
  }

  whereisName(key: K): Promise<Subject<M> | undefined> {
    return this.whereis(key);
  }

  registration(key: K): Registration<K, M> | undefined {
    const registration = this.#describe(key);
    return (registration.worker ?? registration.subject) === undefined ? undefined : registration;
  }

  async registered(options?: WaitOptions): Promise<Registration<K, M>[]> {
    const { runtime, tables } = this.#scope;
    await runtime.sync(options);
    const keys = new KeyMap<Key, true>([...tables.specs, ...tables.routes].map(({ key }) => [key, true]));
    return Array.from(keys.keys(), (key) => this.#describe(key));
  }

  subscribe(listener: (change: Registration<K, M>) => void): () => void {
    checkFunction("the listener", listener);
    return this.#scope.tables.routes.subscribe(({ key, before, after }) => {
      if (before?.token === after?.token) return;
      listener({ ...this.#describe(key), subject: after?.owner, node: after?.holder?.name });
    });
  }

  ref(key: K): Name<M> {
    return new Ref(this, this.#scope, key);
  }

  sendName(key: K, message: M): void {
    this.#scope.router.send(key, message);
  }

  [awaitHolder](key: K): MaybePromise<Subject<never> | undefined> {
    return this.#scope.router.name(key)[awaitHolder]();
  }

  [postName](key: K, message: M, call: PendingCall | undefined): void {
    post(this.#scope.router.name(key), message, call);
  }

  async lookupOrStart(key: K, options?: StartOptions): Promise<Subject<M>> {
    return (await this.#ensure(key, options, undefined)).subject;
  }

  async register(key: K, options?: StartOptions): Promise<Subject<unknown>> {
    const id = `${this.#scope.runtime.idOf(this.#run().pid)}/${++lastRegistration}`;
    const started = await this.#ensure(key, options, id);
    if (started.id !== id) throw new NameTakenError(formatKey(key), started.subject);
    return started.subject;
  }

  async registerName(key: K, subject: Subject<M>): Promise<boolean> {
    checkSubject("what is registered", subject);
    const { runtime, tables } = this.#scope;
    const tenure = this.#run().host.tenures.get(key);
    // A worker may take its own key as its name.
    if (tenure?.instance?.isStarting(subject.owner)) return true;
    const result = await runtime.write([
      tables.routes.put(key, { v: FORMAT }, { owner: subject as Subject<unknown>, if: "absent" }),
      tables.claims.check(key, "absent"),
      tables.specs.check(key, "absent"),
    ]);
    return result.ok;
  }

  async unregisterName(key: K, subject: Subject<M>): Promise<boolean> {
    checkSubject("the name's owner", subject);
    return this.#remove(key, subject, false, undefined);
  }

  unregister(key: K, options?: WaitOptions): Promise<boolean> {
    return this.#remove(key, undefined, false, options);
  }

  stop(key: K, options?: WaitOptions): Promise<boolean> {
    return this.#remove(key, undefined, true, options);
  }

  join(group: Key, member: Owned, options?: WaitOptions): Promise<void> {
    return this.#setMembership("join", group, member, options);
  }

  leave(group: Key, member: Owned, options?: WaitOptions): Promise<void> {
    return this.#setMembership("leave", group, member, options);
  }

  members(group: Key): Subject<M>[] {
    return this.#scope.groups.members(group);
  }

  hosts(): string[] {
    const hosts = [...this.#scope.tables.hosts].filter(({ value }) => value.workers.length > 0);
    return hosts.map(({ key }) => key as string).sort();
  }

  drain(options?: NodeOptions): Promise<void> {
    return this.#command("drain", { ...options, timeout: options?.timeout ?? Infinity });
  }

  undrain(options?: NodeOptions): Promise<void> {
    return this.#command("undrain", { ...options });
  }

  #run(): Run {
    const { run, name } = this.#scope;
    if (run === undefined) throw new SwormNotRunningError(name);
    return run;
  }

  #describe(key: Key): Registration<K, M> {
    const { routes, specs } = this.#scope.tables;
    const route = routes.get(key);
    return {
      key: key as K,
      worker: specs.get(key)?.value.worker,
      subject: route?.owner,
      node: route?.holder?.name,
    };
  }

  #bounded<T>(
    what: () => string,
    options: WaitOptions | undefined,
    work: (signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    if (options !== undefined && (typeof options !== "object" || options === null)) {
      throw new InvalidArgumentError("the options", "an object such as { timeout: 1000 }", options);
    }
    return withDeadline(what, { ...options, timeout: options?.timeout ?? this.#scope.node.timeout }, work);
  }

  async #ensure(given: K, options: StartOptions | undefined, id: string | undefined): Promise<Started> {
    const key = freezeKey(given);
    const { directory } = this.#run();
    const { workers } = this.#settings;
    const { worker = DEFAULT_WORKER, args } = options ?? {};
    if (options?.worker !== undefined && !workers.has(worker)) {
      throw new UnknownWorkerError(key, String(worker), [...workers.keys()]);
    }
    // Making the step refuses arguments that cannot travel, even if the worker would start on this node.
    if (args !== undefined)
      this.#scope.tables.specs.put(key, { v: FORMAT, worker, args }, { owner: "durable" });
    const wanted: Spec = {
      v: FORMAT,
      worker,
      ...(args !== undefined && { args: copyData(args) }),
      ...(id && { id }),
    };
    try {
      const what = (): string => `the worker of ${formatKey(key)}`;
      return await this.#bounded(what, options, (signal) => directory.ensure(key, wanted, signal));
    } catch (error) {
      const unhosted = error instanceof TimeoutError ? directory.unhosted(key, wanted) : undefined;
      throw unhosted === undefined ? error : new NoHostError(key, unhosted, { cause: error });
    }
  }

  async #remove(
    given: K,
    only: Subject<M> | undefined,
    stops: boolean,
    options: WaitOptions | undefined,
  ): Promise<boolean> {
    const key = freezeKey(given);
    const { directory } = this.#run();
    const what = (): string => `${formatKey(key)} to ${stops ? "stop" : "be freed"}`;
    return this.#bounded(what, options, (signal) => directory.remove(key, only, stops, signal));
  }

  async #setMembership(
    type: "join" | "leave",
    given: Key,
    member: Owned,
    options: WaitOptions | undefined,
  ): Promise<void> {
    const group = freezeKey(given);
    const pid = member?.owner;
    if (!isPid(pid)) throw new InvalidArgumentError("the member", "a subject or a process", member);
    const { directory } = this.#run();
    const what = (): string => `${pid} to ${type} ${formatKey(group)}`;
    const question = { type, group, member: pid };
    if (!(await this.#bounded(what, options, (signal) => directory.askNodeOf(pid, question, signal)))) {
      throw new NotInSwormError(pid, this.#scope.name);
    }
  }

  async #command(
    type: "drain" | "undrain",
    { node = this.#scope.node.name, ...options }: NodeOptions,
  ): Promise<void> {
    if (typeof node !== "string") throw new InvalidArgumentError("node", "a node's name", node);
    const { service, runtime } = this.#scope;
    this.#run();
    await service.request(node, { type }, options);
    await runtime.sync(options.signal && { signal: options.signal });
  }
}
