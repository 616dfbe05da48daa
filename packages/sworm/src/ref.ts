import { formatKey, freezeKey, type Key } from "@rollcall/keys";
import type { MaybePromise, Name, Subject } from "@rollcall/process";
import { type AwaitsHolder, awaitHolder, type PendingCall, post, Route } from "@rollcall/process/runtime";
import type { Scope } from "./scope.js";
import type { Sworm } from "./types.js";

type Referent<K extends Key, M> = Pick<Sworm<K, M>, "whereis" | "registerName" | "unregister">;

/** A key as an address that starts its worker. All refs and via names of one key share one order. */
export class Ref<K extends Key, M> extends Route<M> implements Name<M> {
  readonly #sworm: Referent<K, M>;
  readonly #key: K;
  readonly #route: Name<unknown> & AwaitsHolder;

  constructor(sworm: Referent<K, M>, scope: Scope, key: K) {
    super();
    this.#sworm = sworm;
    this.#key = freezeKey(key);
    this.#route = scope.router.name(this.#key, true);
  }

  post(message: M, call: PendingCall | undefined): void {
    post(this.#route, message, call);
  }

  whereis(): Promise<Subject<M> | undefined> {
    return this.#sworm.whereis(this.#key);
  }

  [awaitHolder](): MaybePromise<Subject<never> | undefined> {
    return this.#route[awaitHolder]();
  }

  register(subject: Subject<M>): Promise<boolean> {
    return this.#sworm.registerName(this.#key, subject);
  }

  unregister(): Promise<boolean> {
    return this.#sworm.unregister(this.#key);
  }

  toString(): string {
    return `ref(${formatKey(this.#key)})`;
  }
}
