import { actor, type Context } from "@rollcall/actor";
import {
  type ClusterNode,
  createGlobalNames,
  createNode,
  memoryBackend,
  type NodeEvent,
  type NodeOptions,
} from "@rollcall/cluster";
import { runtimeOf } from "@rollcall/cluster/runtime";
import { type ExitReason, type Name, type ReplyTo, spawn } from "@rollcall/process";
import { expect, onTestFinished, vi } from "vitest";

/** Long enough never to run out on a loaded machine, for tests in which no lease should. */
export const STEADY = 20_000;
/** For tests that wait for a lease to run out. */
export const SHORT = 800;

export function site(options: NodeOptions) {
  const problems: Error[] = [];
  const events: NodeEvent[] = [];
  const node = createNode({
    lease: STEADY,
    timeout: 15_000,
    onProblem: (problem) => problems.push(problem),
    ...options,
  });
  node.subscribe((event) => events.push(event));
  onTestFinished(() => node.stop());
  return {
    node,
    problems,
    events,
    runtime: runtimeOf(node),
    names: createGlobalNames<Message, unknown>(node),
  };
}

/** Three started nodes, named a, b and c. */
export async function trio(options: NodeOptions = {}) {
  const backend = memoryBackend();
  const [a, b, c] = ["a", "b", "c"].map((name) => site({ backend, name, ...options }));
  for (const { node } of [a, b, c]) await node.start();
  await backend.settled();
  return { backend, a, b, c };
}

export type Message =
  | { type: "echo"; value?: unknown; replyTo: ReplyTo<unknown> }
  | { type: "note"; value: unknown }
  | { type: "notes"; replyTo: ReplyTo<unknown[]> }
  | { type: "ignore"; replyTo: ReplyTo<unknown> }
  | { type: "run"; replyTo?: ReplyTo<unknown> }
  | { type: "exit"; reason: ExitReason; replyTo?: ReplyTo<unknown> };

export function echo(
  options: {
    name?: Name<Message>;
    notes?: unknown[];
    run?: (message, context: Context<Message>) => void;
  } = {},
) {
  return actor<unknown[], Message>({
    name: options.name,
    init: () => options.notes ?? [],
    handle(notes, message, context) {
      if (message.type === "echo") message.replyTo.send(message.value);
      if (message.type === "note") notes.push(message.value);
      if (message.type === "notes") message.replyTo.send([...notes]);
      if (message.type === "run") options.run?.(message, context);
      if (message.type === "exit") context.stop(message.reason);
      return notes;
    },
  });
}

/** Shows a value of one node to another, the way a message would, without binding anything to a lease. */
export async function carry<T>(value: T, from: { node: ClusterNode }, to: { node: ClusterNode }): Promise<T> {
  const stop = runtimeOf(from.node)
    .service<null, T>("carry")
    .serve(() => value);
  try {
    return await runtimeOf(to.node).service<null, T>("carry").request(from.node.name, null);
  } finally {
    stop();
  }
}

export const idle = () => spawn((self) => self.receive(self.inbox()));

export const until = (condition: () => unknown) =>
  vi.waitFor(async () => expect(await condition()).toBeTruthy(), { timeout: 20_000, interval: 5 });

export const codes = (problems: Error[]) =>
  problems.map((problem) => (problem as Error & { code: string }).code);

export const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);

export const seed = Number(process.env.ROLLCALL_SEED ?? 20_261_221);
