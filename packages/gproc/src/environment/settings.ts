import { KeyMap } from "@rollcall/keys";
import { objectArgument } from "../tables/arguments.js";
import type { CustomSource } from "../types/environment.js";
import type { GprocOptions } from "../types/gproc.js";

/** The "settings" source. It holds a copy, so that `env.set` does not change the caller's object. */
export function createSettings(given: GprocOptions["settings"] = {}): CustomSource {
  const values = new KeyMap<[string, string], unknown>();
  for (const [app, settings] of Object.entries(objectArgument(given, "the settings"))) {
    for (const [key, value] of Object.entries(objectArgument(settings, "each application's settings"))) {
      values.set([app, key], value);
    }
  }
  return {
    read: (app, key) => values.get([app, key]),
    write: (app, key, value) => void values.set([app, key], value),
  };
}
