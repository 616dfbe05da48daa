import type { Key } from "@rollcall/keys";
import {
  InvalidArgumentError,
  inspect,
  isAlive,
  NoProcessError,
  type Owned,
  type Pid,
} from "@rollcall/process";
import { EnvMissingError } from "../errors.js";
import type { Row } from "../store/row.js";
import type { Writer } from "../store/writer.js";
import { listArgument, pidArgument, textArgument } from "../tables/arguments.js";
import { itself } from "../tables/editor.js";
import type { Answer, Scope } from "../types/entries.js";
import type { CustomSource, Environment, EnvSource } from "../types/environment.js";

const SOURCES = '"settings", "inherit", "error", { inherit }, { inheritFromName }, { default } or { read }';

export class CachedEnvironment<S extends Scope> implements Environment<S> {
  constructor(
    private readonly writer: Writer<S>,
    private readonly settings: CustomSource,
  ) {}

  get(owner: Owned, app: string, key: string, sources: readonly EnvSource[] = ["settings"]): unknown {
    const pid = pidArgument(owner);
    const name = nameOf(app, key);
    const list = listArgument(sources, "the sources");
    const own = this.cached(pid, name);
    if (own !== undefined) return own.value;
    let fallback: unknown;
    for (const source of list) {
      if (source === "error") throw new EnvMissingError(app, key);
      if (typeof source === "object" && source !== null && "default" in source) fallback = source.default;
      else {
        const found = this.consult(source, pid, name);
        if (found !== undefined) return found.value;
      }
    }
    return fallback;
  }

  getAndCache(owner: Owned, app: string, key: string, sources?: readonly EnvSource[]): Answer<S, unknown> {
    let value: unknown;
    return this.writer.perform<void, unknown>(
      () => {
        value = this.get(owner, app, key, sources);
        return this.cache(owner.owner, [app, key], value);
      },
      () => value,
    );
  }

  set(
    owner: Owned,
    app: string,
    key: string,
    value: unknown,
    sources: readonly ("settings" | CustomSource)[] = ["settings"],
  ): Answer<S, void> {
    return this.writer.perform<void, void>(() => {
      const pid = pidArgument(owner);
      const name = nameOf(app, key);
      const targets = listArgument(sources, "the sources").map((source) => {
        if (source === "settings") return this.settings;
        if (typeof source?.write === "function") return source;
        throw new InvalidArgumentError(
          "each source to write to",
          '"settings" or an object with write',
          source,
        );
      });
      if (!isAlive(pid)) throw new NoProcessError(String(pid));
      for (const target of targets) target.write?.(app, key, value);
      return this.cache(pid, name, value);
    }, itself);
  }

  /** A cached undefined is a value, so what is found comes in a box. */
  private consult(source: EnvSource, pid: Pid, name: [string, string]): { value: unknown } | undefined {
    if (source === "inherit") return this.cached(inspect(pid)?.parent, name);
    const from = source === "settings" ? this.settings : source;
    if (typeof from === "object" && from !== null) {
      if ("inherit" in from)
        return this.cached(pidArgument(from.inherit, "the process to inherit from"), name);
      if ("inheritFromName" in from) {
        const owner = this.writer.store.tables.name.get(from.inheritFromName)?.owner;
        return owner === "shared" ? undefined : this.cached(owner?.owner, name);
      }
      if ("read" in from && typeof from.read === "function") {
        const value = from.read(...name);
        return value === undefined ? undefined : { value };
      }
    }
    throw new InvalidArgumentError("each source", SOURCES, source);
  }

  private cached(pid: Pid | undefined, name: Key): Row | undefined {
    return pid && isAlive(pid) ? this.writer.store.tables.environment.find(name, pid) : undefined;
  }

  private cache(pid: Pid, name: Key, value: unknown): Answer<S, void> {
    return this.writer.upsert(this.writer.store.tables.environment, pid, name, value);
  }
}

function nameOf(app: string, key: string): [string, string] {
  return [textArgument(app, "the application"), textArgument(key, "the setting's key")];
}
