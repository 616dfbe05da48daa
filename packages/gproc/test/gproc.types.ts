// Checked by the compiler, not run.
import { createGproc, type KeyEvent } from "@rollcall/gproc";
import { ANY } from "@rollcall/keys";
import type { Subject } from "@rollcall/process";

const gproc = createGproc<string, number>();
const routers = gproc.names.of<boolean, Date, ["router", string]>("routers");

export function uses(
  text: Subject<string>,
  watcher: Subject<KeyEvent>,
): [number, number[], string | undefined] {
  gproc.names.monitor("k", watcher, { mode: "standby", heir: text });
  // @ts-expect-error a name cannot be shared
  gproc.names.register("k", "shared");
  // @ts-expect-error these routers take booleans
  routers.register(["router", "jena"], text);
  // @ts-expect-error no such key
  routers.select({ key: ["switch", ANY] });
  // @ts-expect-error a property is not counted
  gproc.properties.update("k", text, 1);
  // @ts-expect-error an aggregate's value is its sum
  gproc.aggregates.setValue("k", text, 1);
  // @ts-expect-error a standby needs an heir
  gproc.names.monitor("k", watcher, { mode: "standby" });
  return [gproc.counters.update("k", text, 1), gproc.counters.update("k", text, [1]), routers.first()?.[1]];
}
