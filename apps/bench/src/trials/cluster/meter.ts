import type { RedisServer } from "@rollcall/test-servers";

/** Redis's own counters, from INFO. */
export interface Usage {
  /** Nanoseconds, in user and system mode. */
  readonly cpu: number;
  readonly memory: number;
  readonly bytesIn: number;
  readonly bytesOut: number;
  /** With the commands that scripts run, and without those of the meter's own connection. */
  readonly commands: number;
  readonly publishes: number;
}

async function read(redis: RedisServer): Promise<Usage> {
  const info = String(await redis.command("INFO", "everything"));
  const field = (name: string): number => Number(info.match(new RegExp(`^${name}:(.*)$`, "m"))?.[1]);
  const calls = (counted: (command: string) => boolean): number =>
    [...info.matchAll(/^cmdstat_(\w+)\S*?:calls=(\d+)/gm)]
      .filter(([, command = ""]) => counted(command))
      .reduce((sum, [, , times]) => sum + Number(times), 0);
  return {
    cpu: (field("used_cpu_user") + field("used_cpu_sys")) * 1e9,
    memory: field("used_memory") - field("mem_clients_normal"),
    bytesIn: field("total_net_input_bytes"),
    bytesOut: field("total_net_output_bytes"),
    commands: calls((command) => !["info", "hello", "client"].includes(command)),
    publishes: calls((command) => command === "publish"),
  };
}

/** What Redis used while `work` ran, divided by `units`. */
export async function meter(redis: RedisServer, units: number, work: () => Promise<unknown>): Promise<Usage> {
  const before = await read(redis);
  await work();
  const after = await read(redis);
  const each = (counter: keyof Usage): number => (after[counter] - before[counter]) / units;
  return {
    cpu: each("cpu"),
    memory: each("memory"),
    bytesIn: each("bytesIn"),
    bytesOut: each("bytesOut"),
    commands: each("commands"),
    publishes: each("publishes"),
  };
}
