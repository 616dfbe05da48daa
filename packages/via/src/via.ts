import { InvalidArgumentError, isAlive, type MaybePromise, type Name, type Subject } from "@rollcall/process";
import {
  type AwaitsHolder,
  awaitHolder,
  checkSubject,
  isThenable,
  type PendingCall,
  type PostsByName,
  post,
  postName,
  Route,
  report,
  undeliverable,
} from "@rollcall/process/runtime";
import { fingerprint } from "./fingerprint.js";
import { andThen, isQueued, read, write } from "./lanes.js";
import type { NameRegistry } from "./registry.js";
import { cancelRelease, releaseOnExit } from "./releases.js";

type Holder<M> = Subject<M> | undefined;

function ifAlive<M>(holder: Holder<M>): Holder<M> {
  return holder && isAlive(holder.owner) ? holder : undefined;
}

class ViaName<K, M, V> extends Route<M> implements Name<M> {
  private readonly registry: NameRegistry<K, M, V> & Partial<PostsByName<K, M> & AwaitsHolder<K>>;
  private readonly key: K;
  private readonly value: V | undefined;

  constructor(registry: NameRegistry<K, M, V>, key: K, value: V | undefined) {
    super();
    this.registry = registry;
    this.key = key;
    this.value = value;
  }

  post(message: M, call: PendingCall | undefined): void {
    const { registry, key } = this;
    if (registry[postName] !== undefined) {
      registry[postName](key, message, call, this);
    } else if (isQueued(registry, key)) {
      this.postInTurn(() => registry.whereisName(key), message, call);
    } else if (call === undefined && registry.sendName !== undefined) {
      registry.sendName(key, message);
    } else {
      const holder = registry.whereisName(key);
      if (isThenable(holder)) this.postInTurn(() => holder, message, call);
      else this.deliver(holder, message, call);
    }
  }

  private postInTurn(lookUp: () => MaybePromise<Holder<M>>, message: M, call: PendingCall | undefined): void {
    read(this.registry, this.key, lookUp, (holder) => this.deliver(holder, message, call)).catch((error) => {
      if (call === undefined) report(`Could not send through ${this}.`, error);
      undeliverable(this, message, call, error);
    });
  }

  private deliver(holder: Holder<M>, message: M, call: PendingCall | undefined): void {
    const { registry } = this;
    if (registry.sendName === undefined) {
      if (holder) post(holder, message, call);
      else undeliverable(this, message, call);
    } else if (call !== undefined && ifAlive(holder) === undefined) {
      undeliverable(this, message, call);
    } else if (call === undefined || call.bind(holder?.owner)) {
      // A call goes the way that sends go, so that it cannot overtake them.
      registry.sendName(this.key, message);
    }
  }

  whereis(): MaybePromise<Holder<M>> {
    const { registry, key } = this;
    if (isQueued(registry, key)) return read(registry, key, () => registry.whereisName(key), ifAlive);
    return andThen(registry.whereisName(key), ifAlive);
  }

  [awaitHolder](): MaybePromise<Subject<never> | undefined> {
    return this.registry[awaitHolder] === undefined ? this.whereis() : this.registry[awaitHolder](this.key);
  }

  register(subject: Subject<M>): MaybePromise<boolean> {
    checkSubject("what is registered", subject);
    const { registry, key, value } = this;
    return write(registry, key, () => {
      if (!isAlive(subject.owner)) return false;
      const registered =
        value === undefined
          ? registry.registerName(key, subject)
          : registry.registerName(key, subject, value);
      return andThen(registered, (won) => won && this.keep(subject));
    });
  }

  private keep(subject: Subject<M>): MaybePromise<boolean> {
    const { registry, key } = this;
    // The owner died while the registry was answering: the key is freed before anyone queued behind can ask.
    if (!isAlive(subject.owner)) return andThen(registry.unregisterName(key, subject), () => false);
    if (registry.watchesOwners !== true) releaseOnExit(registry, key, subject);
    return true;
  }

  unregister(): MaybePromise<boolean> {
    const { registry, key } = this;
    const free = (holder: Subject<M>): MaybePromise<boolean> =>
      andThen(registry.unregisterName(key, holder), (freed) => {
        if (freed) cancelRelease(registry, key, holder);
        return freed;
      });
    return write(registry, key, () =>
      andThen(registry.whereisName(key), (holder) => (holder ? free(holder) : false)),
    );
  }

  toString(): string {
    const key = fingerprint(this.key);
    return `via(${key.length > 200 ? `${key.slice(0, 200)}…` : key})`;
  }
}

/**
 * The name that `key` is in `registry`. It works wherever an address does, and is released when its owner
 * exits. `value` is stored with the registration. Names of equal keys are interchangeable and cheap to make.
 */
export function via<K, M, V>(registry: NameRegistry<K, M, V>, key: NoInfer<K>, value?: V): Name<M> {
  if (
    typeof registry?.whereisName !== "function" ||
    typeof registry.registerName !== "function" ||
    typeof registry.unregisterName !== "function"
  ) {
    throw new InvalidArgumentError(
      "the registry",
      "an object with registerName, unregisterName and whereisName",
      registry,
    );
  }
  return new ViaName(registry, key, value);
}
