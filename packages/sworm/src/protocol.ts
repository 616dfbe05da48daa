import type { Key } from "@rollcall/keys";
import type { Pid, Subject } from "@rollcall/process";
import type { Spec } from "./records.js";

/** Asks for the key's running worker. */
export interface StartQuestion {
  readonly type: "start";
  readonly key: Key;
  /** What to register if the key is free. Without it, the node answers only for a key that it has claimed. */
  readonly wanted: Spec | undefined;
  readonly forMessage: boolean;
}

/** What one node asks of another's sworm. Each is safe to ask again. */
export type Question =
  | StartQuestion
  /** Stops the key's worker for good; with `only`, if it is that subject. */
  | { readonly type: "stop"; readonly key: Key; readonly only: Subject<never> | undefined }
  | { readonly type: "join" | "leave"; readonly group: Key; readonly member: Pid }
  /** "catchUp" is answered once the node's replica is current, so it will route nothing more by an old entry. */
  | { readonly type: "drain" | "undrain" | "catchUp" };

/** A worker whose start succeeded. It is `finished` if it ended for good before any message could reach it. */
export interface Started {
  readonly subject: Subject<unknown>;
  readonly id: string | undefined;
  readonly finished: boolean;
}

/** Undefined means that the asker's view is out of date, and that it should look again. */
export type Answer = Started | boolean | undefined;
