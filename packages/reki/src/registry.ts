import type { Key } from "@rollcall/keys";
import { formatKey } from "@rollcall/keys";
import {
  type Address,
  InvalidArgumentError,
  isAlive,
  type MaybePromise,
  type Name,
  type Owned,
  type Pid,
  type Self,
  type Subject,
} from "@rollcall/process";
import {
  awaitHolder,
  checkCount,
  checkDuration,
  checkFunction,
  checkSubject,
  type PendingCall,
  type PostsByName,
  post,
  postName,
  undeliverable,
  wait,
} from "@rollcall/process/runtime";
import { Letter, subjectOf, type Waiter } from "./demand.js";
import { RegistryAlreadyRunningError } from "./errors.js";
import { host } from "./host.js";
import { Ref, type Referent } from "./ref.js";
import { Table } from "./table.js";
import type { Registry, RegistryOptions, StartOptions, StartWorker } from "./types.js";

type AnyWorker = StartWorker<Key, Owned> | undefined;

class KeyedRegistry<K extends Key, M, T extends Owned>
  implements Registry<K, M, T>, PostsByName<K, M>, Referent<K, M>
{
  readonly watchesOwners = true;
  /** Each actor has a deadline of its own. */
  readonly childDefaults = { shutdown: Infinity };
  private readonly table: Table;
  private readonly worker: AnyWorker;
  private starting: Promise<Subject<never>> | undefined = undefined;
  private pid: Pid | undefined = undefined;

  constructor(options: RegistryOptions<K, T>) {
    if (typeof options !== "object" || options === null) {
      throw new InvalidArgumentError("the options", "an object such as { worker }", options);
    }
    const { worker, limit = Infinity, queue = 0, idleTimeout = Infinity, shutdown } = options;
    if (worker !== undefined) checkFunction("worker", worker);
    this.worker = worker as AnyWorker;
    this.table = new Table({
      limit: checkCount("limit", limit, 0),
      queue: checkCount("queue", queue, 0),
      idleTimeout: checkDuration("idleTimeout", idleTimeout),
      shutdown: shutdown === undefined ? undefined : checkDuration("shutdown", shutdown),
    });
  }

  async start(parent?: Self): Promise<Subject<never>> {
    if (this.starting !== undefined || (this.pid !== undefined && isAlive(this.pid))) {
      throw new RegistryAlreadyRunningError();
    }
    this.starting = host(this.table, (pid) => {
      this.pid = pid;
    }).start(parent);
    try {
      return await this.starting;
    } finally {
      this.starting = undefined;
    }
  }

  get size(): number {
    return this.table.running;
  }

  lookup(key: K): T | undefined {
    return this.table.entries.get(key)?.worker as T | undefined;
  }

  lookupOrStart(key: K, options?: StartOptions<K, T>): Promise<T> {
    if (options !== undefined) return this.lookupOrStartWith(key, options);
    return new Promise((resolve, reject) => {
      const running = this.lookup(key);
      if (running === undefined) this.table.request(key, { resolve, reject } as Waiter, this.worker);
      else resolve(running);
    });
  }

  private lookupOrStartWith(key: K, options: StartOptions<K, T>): Promise<T> {
    return wait<T>(
      () => `the actor of ${formatKey(key)}`,
      options,
      (resolve, reject) => {
        if (options.worker !== undefined) checkFunction("worker", options.worker);
        const running = this.lookup(key);
        if (running !== undefined) return void resolve(running);
        const waiter = { resolve, reject } as Waiter;
        const entry = this.table.request(key, waiter, (options.worker as AnyWorker) ?? this.worker);
        return () => entry.withdraw(waiter);
      },
    );
  }

  ref(key: K): Name<M> {
    return new Ref(this, key);
  }

  postOrStart(key: K, message: M, call: PendingCall | undefined, name: Address<M>): void {
    const running = this.lookup(key);
    if (running === undefined) this.hold(key, new Letter(name, message, call));
    else post(subjectOf(running), message, call);
  }

  /** A via name starts nothing, but waits in the same order for a start that is under way. */
  [postName](key: K, message: M, call: PendingCall | undefined, name: Address<M>): void {
    const entry = this.table.entries.get(key);
    if (entry?.worker !== undefined) post(subjectOf(entry.worker), message, call);
    else if (entry?.awaited !== undefined) this.hold(key, new Letter(name, message, call));
    else undeliverable(name, message, call);
  }

  [awaitHolder](key: K): MaybePromise<Subject<never> | undefined> {
    return this.table.entries.get(key)?.lastHolder();
  }

  private hold(key: K, letter: Letter): void {
    try {
      const entry = this.table.request(key, letter, this.worker);
      letter.call?.whenSettled(() => entry.withdraw(letter) && letter.reject(undefined));
    } catch (refusal) {
      letter.reject(refusal);
    }
  }

  stop(key: K): Promise<boolean> {
    return new Promise((resolve) => {
      const entry = this.table.entries.get(key);
      if (entry === undefined) resolve(false);
      else entry.stop(resolve);
    });
  }

  *[Symbol.iterator](): Iterator<[K, T]> {
    for (const { key, worker } of this.table.entries.values()) {
      if (worker !== undefined) yield [key as K, worker as T];
    }
  }

  reduce<A>(step: (accumulator: A, entry: [K, T]) => A, initial: A): A {
    checkFunction("the step", step);
    let accumulator = initial;
    for (const entry of this) accumulator = step(accumulator, entry);
    return accumulator;
  }

  registerName(key: K, subject: Subject<M>): boolean {
    checkSubject("what is registered", subject);
    const entry = this.table.entries.get(key);
    if (!isAlive(subject.owner)) return false;
    if (entry !== undefined) return entry.isStarting(subject.owner);
    this.table.adopt(key, subject);
    return true;
  }

  unregisterName(key: K, subject: Subject<M>): boolean {
    const entry = this.table.entries.get(key);
    if (entry?.worker === undefined || subjectOf(entry.worker) !== subject) return false;
    entry.free();
    return true;
  }

  whereisName(key: K): Subject<M> | undefined {
    const running = this.lookup(key);
    return running === undefined ? undefined : subjectOf(running);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this.starting !== undefined) await this.starting.catch(() => {});
    await this.pid?.[Symbol.asyncDispose]();
  }
}

/** Makes a registry of actors that take `M`. Start it, alone or in a supervisor, before asking for a key. */
export function createRegistry<K extends Key, M>(options?: RegistryOptions<K, Subject<M>>): Registry<K, M>;
/** For workers that take no messages, such as one supervisor a key. */
export function createRegistry<K extends Key, T extends Owned>(
  options: RegistryOptions<K, T>,
): Registry<K, never, T>;
export function createRegistry(options: RegistryOptions<never, Owned> = {}): unknown {
  return new KeyedRegistry(options);
}
