import { decodeKey, type Key } from "@rollcall/keys";
import { isAlive, type Subject } from "@rollcall/process";
import type { StoredRecord } from "../backend.js";
import type { Member } from "../node/types.js";
import { decode, type Resolver } from "../wire/decode.js";
import { unpack } from "../wire/pack.js";
import type { Entry } from "./types.js";

/** Parts a table's name from a key in a record's key. The encoding of a key never holds one. */
export const SEPARATOR = "\n";

const unread = Symbol("unread");

/** An entry of the replica. It decodes on first use, so that joining a large namespace costs little. */
export class Row<V = unknown, M = unknown> implements Entry<V, M> {
  readonly token: number;
  readonly version: number;
  readonly holder: Member | undefined;
  readonly #record: StoredRecord;
  readonly #resolver: Resolver;
  #key: Key | typeof unread = unread;
  #value: V | typeof unread = unread;
  #owner: Subject<M> | undefined = undefined;

  constructor(record: StoredRecord, holder: Member | undefined, resolver: Resolver) {
    this.token = record.token;
    this.version = record.version;
    this.holder = holder;
    this.#record = record;
    this.#resolver = resolver;
  }

  get record(): StoredRecord {
    return this.#record;
  }

  get tableName(): string {
    return this.#record.key.slice(0, this.#record.key.indexOf(SEPARATOR));
  }

  get keyText(): string {
    return this.#record.key.slice(this.#record.key.indexOf(SEPARATOR) + 1);
  }

  get key(): Key {
    if (this.#key === unread) this.#key = decodeKey(this.keyText);
    return this.#key;
  }

  get value(): V {
    if (this.#value === unread) this.#value = decode(unpack(this.#record.value), this.#resolver) as V;
    return this.#value;
  }

  get owner(): Subject<M> | undefined {
    if (this.#owner === undefined && this.#record.owner !== "") {
      const [process, slot] = this.#record.owner.split(".");
      this.#owner = this.#resolver.subject(this.#record.holder, Number(process), Number(slot));
    }
    return this.#owner;
  }

  /** False once its owner is known to have exited. */
  get live(): boolean {
    const { owner } = this;
    return owner === undefined || isAlive(owner.owner);
  }

  toJSON(): Entry<V, M> {
    const { key, value, owner, holder, token, version } = this;
    return { key, value, owner, holder, token, version };
  }

  [Symbol.for("nodejs.util.inspect.custom")](): Entry<V, M> {
    return this.toJSON();
  }
}
