import type { Key } from "@rollcall/keys";
import { CachedEnvironment } from "./environment/environment.js";
import { createSettings } from "./environment/settings.js";
import { overviewOf } from "./overview.js";
import { LocalWriter } from "./store/local-writer.js";
import type { Writer } from "./store/writer.js";
import { AggregatesView } from "./tables/aggregates.js";
import { holderArgument, objectArgument, pidArgument } from "./tables/arguments.js";
import { CountersView } from "./tables/counters.js";
import { itself } from "./tables/editor.js";
import { LocalNames } from "./tables/names.js";
import { Prefixes } from "./tables/prefixes.js";
import { PropertiesView } from "./tables/properties.js";
import type { Entry, Scope } from "./types/entries.js";
import type { Gproc, GprocOptions, Tables } from "./types/gproc.js";

/**
 * Makes an independent set of tables, ready for use: there is no process to start. `M` is the type of the messages
 * that owners take and `V` of the values; `of` gives part of a table types of its own.
 */
export function createGproc<M = unknown, V = unknown>(options: GprocOptions = {}): Gproc<M, V> {
  const writer = new LocalWriter();
  const names = new LocalNames<M, V, Key>(writer, writer.store.tables.name, Prefixes.none);
  return { names, ...tablesOver<M, V, "local">(writer, options) };
}

export function tablesOver<M, V, S extends Scope>(writer: Writer<S>, options: GprocOptions): Tables<M, V, S> {
  const { store } = writer;
  const { tables } = store;
  return {
    properties: new PropertiesView<M, V, Key, S>(writer, tables.property, Prefixes.none),
    counters: new CountersView<M, Key, S>(writer, tables.counter, Prefixes.none),
    aggregates: new AggregatesView<M, Key, S>(writer, tables.aggregate, Prefixes.none),
    env: new CachedEnvironment(writer, createSettings(objectArgument(options, "the options").settings)),
    entriesOf: (holder) =>
      store
        .rowsOf(holderArgument(holder))
        .filter((row) => tables[row.kind].shows(row))
        .map(
          (row): Entry => ({
            kind: row.kind,
            key: row.key,
            owner: row.owner,
            value: tables[row.kind].valueAt(row),
          }),
        ),
    goodbye: (owner) => writer.perform<void, void>(() => writer.goodbye(pidArgument(owner)), itself),
    overview: () => overviewOf(store),
  };
}
