import type { Key } from "@rollcall/keys";
import type { Owned } from "@rollcall/process";
import type { Answer, Scope } from "./entries.js";

/** A source of your own: a file, a database's cache, or one of `@rollcall/gproc/node`. */
export interface CustomSource {
  /** The value, or undefined to let the next source try. */
  read(app: string, key: string): unknown;
  /** Lets `env.set` write to it. */
  write?(app: string, key: string, value: unknown): void;
}

/**
 * Where to look for a value that the process has not cached.
 * - "settings": those given when the gproc was created, or set since.
 * - "inherit": the cache of the process that spawned or started this one with a link.
 * - `{ inherit }`, `{ inheritFromName }`: the cache of that process, or of that name's owner.
 * - `{ default }`: the result if no source has a value, wherever it stands in the list. The last one counts.
 * - "error": throws "ENV_MISSING" if it is reached.
 */
export type EnvSource =
  | "settings"
  | "inherit"
  | "error"
  | { readonly inherit: Owned }
  | { readonly inheritFromName: Key }
  | { readonly default: unknown }
  | CustomSource;

/** Configuration values, by application and key. The sources are `["settings"]` unless given. */
export interface Environment<S extends Scope = "local"> {
  /** The value that the process has cached, or else that of the first source to have one. */
  get(owner: Owned, app: string, key: string, sources?: readonly EnvSource[]): unknown;
  /** Like `get`, and caches the result, even undefined, for as long as the process lives. */
  getAndCache(owner: Owned, app: string, key: string, sources?: readonly EnvSource[]): Answer<S, unknown>;
  /** Writes the value to each of the sources, then caches it for the process. */
  set(
    owner: Owned,
    app: string,
    key: string,
    value: unknown,
    sources?: readonly ("settings" | CustomSource)[],
  ): Answer<S, void>;
}
