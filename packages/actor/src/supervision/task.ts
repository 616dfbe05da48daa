import { type Pid, type SpawnOptions, spawn } from "@rollcall/process";
import { checkFunction } from "@rollcall/process/runtime";
import type { Startable } from "../types.js";
import type { Task } from "./types.js";

/** Makes a plain function startable, as a hand-written process. Its start does not wait for it. */
export function task(body: Task, options?: SpawnOptions): Startable<Pid> {
  checkFunction("the task", body);
  return {
    childDefaults: { restart: "transient" },
    start: async (parent) => (parent === undefined ? spawn(body, options) : parent.spawn(body, options)),
  };
}
