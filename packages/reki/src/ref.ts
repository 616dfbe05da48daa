import { formatKey, freezeKey, type Key } from "@rollcall/keys";
import type { Address, MaybePromise, Name, Subject } from "@rollcall/process";
import { type AwaitsHolder, awaitHolder, type PendingCall, Route } from "@rollcall/process/runtime";
import type { Registry } from "./types.js";

/** What a ref needs of its registry. */
export interface Referent<K extends Key, M>
  extends AwaitsHolder<K>,
    Pick<Registry<K, M>, "registerName" | "unregisterName" | "whereisName"> {
  postOrStart(key: K, message: M, call: PendingCall | undefined, name: Address<M>): void;
}

/** A key as an address. It holds nothing but the key, so all refs of one key share one order. */
export class Ref<K extends Key, M> extends Route<M> implements Name<M> {
  private readonly registry: Referent<K, M>;
  private readonly key: K;

  constructor(registry: Referent<K, M>, key: K) {
    super();
    this.registry = registry;
    this.key = freezeKey(key);
  }

  post(message: M, call: PendingCall | undefined): void {
    this.registry.postOrStart(this.key, message, call, this);
  }

  whereis(): Subject<M> | undefined {
    return this.registry.whereisName(this.key);
  }

  [awaitHolder](): MaybePromise<Subject<never> | undefined> {
    return this.registry[awaitHolder](this.key);
  }

  register(subject: Subject<M>): boolean {
    return this.registry.registerName(this.key, subject);
  }

  unregister(): boolean {
    const holder = this.whereis();
    return holder !== undefined && this.registry.unregisterName(this.key, holder);
  }

  toString(): string {
    return `ref(${formatKey(this.key)})`;
  }
}
