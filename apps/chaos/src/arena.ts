import { rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { RedisServer } from "@rollcall/test-servers";
import type { Recorder } from "./history.js";
import { NodeProcess } from "./node-process.js";
import type { NodeSettings } from "./orders.js";
import type { Fault } from "./plan.js";

/** The engine and the nodes of one run, and what each fault does to them. */
export class Arena {
  private readonly nodes = new Map<string, NodeProcess>();
  private engineFaults: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly engine: RedisServer,
    private readonly program: URL,
    private readonly settings: Omit<NodeSettings, "url" | "name" | "host">,
    private readonly record: Recorder,
  ) {}

  get live(): NodeProcess[] {
    return [...this.nodes.values()].filter(({ dismissed }) => !dismissed);
  }

  async add(name: string, host: boolean): Promise<NodeProcess> {
    const settings = { ...this.settings, name, host, seed: this.settings.seed + this.nodes.size };
    const node = await NodeProcess.start(this.program, this.engine.port, settings, this.record);
    this.nodes.set(name, node);
    return node;
  }

  /** Settles once the fault has been healed. */
  async inflict(fault: Fault): Promise<void> {
    if (fault.target === "engine") {
      const inflicted = this.engineFaults.then(() => this.onEngine(fault));
      this.engineFaults = inflicted.catch(() => {});
      return inflicted;
    }
    this.announce(fault);
    const node = fault.kind === "add" ? await this.add(fault.target, true) : this.nodes.get(fault.target);
    if (node === undefined) throw new Error(`The plan names ${fault.target}, which was never added.`);
    try {
      await this.onNode(node, fault);
    } catch (error) {
      // A later fault may have ended the node in the midst of this one.
      if (!node.dismissed || fault.kind === "stop") throw error;
    }
  }

  async close(): Promise<void> {
    await Promise.all(Array.from(this.nodes.values(), (node) => node.kill().then(node.proxy.stop)));
    await this.engineFaults;
    await this.engine.stop();
  }

  private announce({ kind, target, ms }: Fault): void {
    this.record({ type: "fault", kind, target, ms });
  }

  private async onNode(node: NodeProcess, { kind, ms, direction }: Fault): Promise<void> {
    if (kind === "kill") {
      await node.kill();
    } else if (kind === "add" || kind === "crash") {
      await node.order(kind === "add" ? "startClients" : "crash");
    } else if (kind === "stop") {
      node.dismissed = true;
      await node.order("stop");
      await node.kill();
    } else if (kind === "drain") {
      await Promise.all([node.order("drain"), sleep(ms)]);
      if (!node.dismissed) await node.order("undrain");
    } else if (kind === "pause") {
      node.signal("SIGSTOP");
      await sleep(ms);
      node.signal("SIGCONT");
      this.record({ type: "resumed", target: node.name });
    } else {
      if (kind === "cut") node.proxy.cut();
      else node.proxy.stall(direction);
      await sleep(ms);
      node.proxy.heal();
    }
  }

  private async onEngine(fault: Fault): Promise<void> {
    const { engine } = this;
    if (fault.kind === "flush") {
      this.announce(fault);
      await engine.command("FLUSHALL");
    } else if (fault.kind === "restart") {
      this.announce(fault);
      await engine.kill();
      await sleep(fault.ms);
      await engine.restart();
    } else {
      const [, directory] = (await engine.command("CONFIG", "GET", "dir")) as [string, string];
      await engine.command("SAVE");
      await sleep(fault.ms);
      this.announce(fault);
      await engine.restart();
      // Or the next restart would load it too.
      rmSync(join(directory, "dump.rdb"));
    }
  }
}
