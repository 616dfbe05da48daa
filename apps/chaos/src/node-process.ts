import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { type FaultyProxy, startProxy } from "@rollcall/test-servers";
import type { Recorder } from "./history.js";
import type { NodeSettings, Order, Orders, Outcome } from "./orders.js";

/** The node's own program, as source under a test and built under `pnpm chaos`. */
export const NODE_MAIN = new URL(
  `node-main.${import.meta.url.endsWith(".ts") ? "ts" : "js"}`,
  import.meta.url,
);

const children = new Set<ChildProcess>();

// A paused child would never notice that its parent had gone.
process.once("exit", () => {
  for (const child of children) child.kill("SIGKILL");
});

/** A node in a child process, and the proxy that it reaches the engine through. */
export class NodeProcess {
  /** Whether the run has ended it, or ordered it to stop. */
  dismissed = false;
  private readonly pending = new Map<number, (outcome: Outcome) => void>();
  private lastOrder = 0;

  private constructor(
    readonly name: string,
    readonly proxy: FaultyProxy,
    private readonly child: ChildProcess,
    record: Recorder,
  ) {
    let output = "";
    children.add(child);
    child.stderr?.on("data", (bytes) => {
      output = (output + bytes).slice(-4000);
    });
    child.on("message", (outcome: Outcome) => this.pending.get(outcome.id)?.(outcome));
    child.once("close", (code, signal) => {
      children.delete(child);
      if (signal !== "SIGKILL" || !this.dismissed) {
        record({ type: "defect", text: `${name} exited by itself (${signal ?? code}): ${output}` });
      }
      for (const [id, settle] of this.pending) settle({ id, error: "its process has exited" });
    });
  }

  static async start(
    program: URL,
    enginePort: number,
    settings: Omit<NodeSettings, "url">,
    record: Recorder,
  ): Promise<NodeProcess> {
    const proxy = await startProxy(enginePort);
    const child = fork(fileURLToPath(program), [JSON.stringify({ ...settings, url: proxy.url })], {
      execArgv: program.pathname.endsWith(".ts") ? ["--import", "tsx"] : [],
      stdio: ["ignore", "ignore", "pipe", "ipc"],
    });
    return new NodeProcess(settings.name, proxy, child, record);
  }

  order<N extends keyof Orders>(name: N): Promise<Awaited<ReturnType<Orders[N]>>> {
    const order: Order = { id: ++this.lastOrder, name };
    return new Promise((resolve, reject) => {
      const settle = ({ value, error }: Outcome): void => {
        this.pending.delete(order.id);
        if (error === undefined) resolve(value as never);
        else reject(new Error(`${this.name} could not ${name}: ${error}`));
      };
      this.pending.set(order.id, settle);
      this.child.send(order, (error) => error && settle({ id: order.id, error: error.message }));
    });
  }

  signal(signal: "SIGSTOP" | "SIGCONT"): void {
    this.child.kill(signal);
  }

  /** The proxy stays, to pass on what the node had already written. */
  async kill(): Promise<void> {
    this.dismissed = true;
    if (!children.has(this.child)) return;
    this.child.kill("SIGKILL");
    await once(this.child, "close");
  }
}
