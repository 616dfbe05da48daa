import { actor, type Context } from "@rollcall/actor";
import type { Key } from "@rollcall/keys";
import { type CrashReport, type ReplyTo, setCrashReporter } from "@rollcall/process";
import { createRegistry, type RegistryOptions } from "@rollcall/reki";
import { onTestFinished } from "vitest";

export type Message =
  | { type: "add"; value: number }
  | { type: "read"; replyTo: ReplyTo<number[]> }
  | { type: "hold"; until: Promise<void> }
  | { type: "crash" }
  | { type: "quit" };

export interface Hooks {
  init?: (key: unknown, context: Context<Message>) => unknown;
  terminate?: (key: unknown) => void | Promise<void>;
}

/** A worker that lists the numbers it is sent. */
export const lister =
  (hooks: Hooks = {}) =>
  (key: unknown) =>
    actor({
      init(context: Context<Message>) {
        const work = hooks.init?.(key, context);
        return work instanceof Promise ? work.then((): number[] => []) : [];
      },
      handle(values: number[], message: Message, context) {
        if (message.type === "add") return [...values, message.value];
        if (message.type === "hold") return message.until.then(() => values);
        if (message.type === "crash") throw new Error("boom");
        if (message.type === "quit") context.stop();
        else message.replyTo.send(values);
        return values;
      },
      terminate: () => hooks.terminate?.(key),
    });

export async function started(hooks: Hooks = {}, options: Omit<RegistryOptions<Key, never>, "worker"> = {}) {
  const registry = createRegistry<Key, Message>({ worker: lister(hooks), ...options });
  const { owner } = await registry.start();
  onTestFinished(() => registry[Symbol.asyncDispose]());
  return { registry, pid: owner };
}

export function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  return { open, opened };
}

export function crashReports() {
  const reports: CrashReport[] = [];
  onTestFinished(setCrashReporter((report) => void reports.push(report)));
  return reports;
}
