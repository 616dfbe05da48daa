import type { Key } from "@rollcall/keys";
import type { Subject, WaitOptions } from "@rollcall/process";
import type { Answer, Scope } from "./entries.js";

/** Identifies one monitor or wait, in its events and to `demonitor`. */
export interface KeyMonitor<K extends Key = Key> {
  /** Tells it from every other of this JavaScript process. */
  readonly id: number;
  /** The key that it watches. */
  readonly key: K;
  /** "wait" is the mode of `notifyWhenRegistered`. */
  readonly mode: "info" | "follow" | "standby" | "wait";
}

/**
 * How a monitor behaves. "info", the default, lasts until the key is unregistered. "follow" outlasts that, and also
 * hears of each new registration. "standby" is "info" that inherits the key when its owner exits: `heir`, which
 * belongs to the watcher's process, becomes the owner.
 */
export type MonitorOptions<H> =
  { readonly mode?: "info" | "follow" } | { readonly mode: "standby"; readonly heir: H };

/** Says that a key has a new owner: by "registered" anew, "migrated" by `giveAway`, or "failover" to a standby. */
export interface OwnerEvent<O, V, K extends Key = Key, T = "registered" | "migrated" | "failover"> {
  /** How it came by the key. */
  readonly type: T;
  /** The monitor or wait that this answers. */
  readonly monitor: KeyMonitor<K>;
  /** The key that is watched. */
  readonly key: K;
  /** Its new owner. */
  readonly owner: O;
  /** Its value. */
  readonly value: V;
}

/** What a monitor sends to its watcher. */
export type KeyEvent<O = Subject<never>, V = unknown, K extends Key = Key> =
  { readonly type: "unregistered"; readonly monitor: KeyMonitor<K>; readonly key: K } | OwnerEvent<O, V, K>;

/** Waiting for and monitoring a key that has one owner. `O` is an owner as it is read, and `H` as it is given. */
export interface Watching<O, H, V, K extends Key, S extends Scope> {
  /** Resolves once the key is registered, at once if it is. Waits for ever unless given a timeout or a signal. */
  waitFor(key: K, options?: WaitOptions): Promise<{ owner: O; value: V }>;
  /** Sends the waiter one message once the key is registered, at once if it is. `demonitor` cancels it. */
  notifyWhenRegistered(key: K, waiter: Subject<OwnerEvent<O, V, K, "registered">>): KeyMonitor<K>;
  /**
   * Tells the watcher what becomes of the key. If it is free, "unregistered" is sent at once; a standby instead
   * takes it at once, and gets "failover".
   */
  monitor(key: K, watcher: Subject<KeyEvent<O, V, K>>, options?: MonitorOptions<H>): Answer<S, KeyMonitor<K>>;
  /** Ends a monitor or wait; false if it had ended. Events already sent stay in the watcher's inbox. */
  demonitor(monitor: KeyMonitor<K>): Answer<S, boolean>;
  /** Ends every monitor and wait that the watcher's process has on the key, and returns how many there were. */
  demonitorAll(key: K, watcher: Subject<never>): Answer<S, number>;
}
