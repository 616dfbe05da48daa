import type { Key } from "@rollcall/keys";
import { isAlive, type Pid, type Subject } from "@rollcall/process";
import type { Attributes, EntryKind, Shared } from "../types/entries.js";

/** The tables hold subjects of every message type. The public types say which goes with which key. */
export type Owner = Subject<unknown> | Shared;

/** What tells two owners apart: a process holds a key once, whichever of its subjects it uses. */
export type Holder = Pid | Shared;

export interface Content {
  value: unknown;
  /** What a counter resets to. */
  initial?: number | undefined;
  attributes?: Attributes | undefined;
}

/** A place in a table's order. */
export interface Position {
  readonly key: Key;
  /** Orders the rows of one key. */
  readonly sequence: number;
  /** Orders those of one sequence, which in the global scope is shared by all the rows of one write. */
  readonly tie: string;
}

export class Row implements Content, Position {
  value: unknown;
  initial: number | undefined;
  attributes: Attributes | undefined;

  constructor(
    readonly kind: EntryKind,
    public key: Key,
    public owner: Owner,
    content: Content,
    readonly sequence: number,
    readonly tie = "",
  ) {
    this.value = content.value;
    this.initial = content.initial;
    this.attributes = content.attributes;
  }
}

export function holderOf(owner: Owner): Holder {
  return owner === "shared" ? owner : owner.owner;
}

export function lives(owner: Owner): boolean {
  return owner === "shared" || isAlive(owner.owner);
}

/** A counter resets to what its owner registered, and one who is given it registered nothing. */
export function givenAway({ value, initial, attributes }: Content): Content {
  return { value, initial: initial === undefined ? undefined : 0, attributes };
}
