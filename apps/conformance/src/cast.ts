import {
  type Inbox,
  isAlive,
  kill,
  type Monitor,
  type Pid,
  RollcallError,
  type Self,
  selector,
  spawn,
} from "@rollcall/process";
import { settled } from "@rollcall/process/testing";
import {
  BadRecording,
  entryOf,
  fromReason,
  type Player,
  type Scenario,
  type Step,
  sortedByJson,
  toReason,
} from "./recording.js";

/** One of a scenario's processes. */
export interface Role {
  /** "p0", "p1", … */
  readonly name: string;
  readonly index: number;
  readonly self: Self;
  /** What arrives here is recorded, in the form that the family's `describe` gives it. */
  readonly inbox: Inbox<unknown>;
}

/** Performs one op as the process `by`. Undefined stands for null, and a RollcallError for "error". */
export type Op = (by: Role, step: Step) => unknown;

/** What a family adds to the cast. */
export interface Script {
  readonly ops: Readonly<Record<string, Op>>;
  /** The recorded form of a message to a role's inbox; `["message", message]` by default. */
  describe?(message: unknown, to: Role): unknown;
  /** The role's name for a pid that is not the role's own, such as a stand-in. */
  identify?(pid: Pid): string | undefined;
  /** Resolves when nothing more can happen; `settled` by default. */
  settle?(): Promise<void>;
  close?(): Promise<void>;
}

/** The processes of a scenario, which perform its ops and record what they receive. */
export class Cast implements Player {
  readonly roles: Record<string, Role> = {};
  /** The recorded label of each monitor that an op has made. */
  readonly refs = new Map<Monitor, unknown>();
  private script: Script = { ops: {} };
  private readonly cues = new Map<Role, Inbox<() => Promise<void>>>();
  private received = new Map<Role, unknown[]>();

  /** Starts the scenario's processes, then has the family write its script for them. */
  static async assemble(scenario: Scenario, write: (cast: Cast) => Script | Promise<Script>): Promise<Cast> {
    if (!Number.isInteger(scenario.processes))
      throw new BadRecording("the scenario does not say how many processes it has");
    const cast = new Cast();
    for (let index = 0; index < (scenario.processes as number); index++)
      spawn((self) => cast.act(self, index));
    await settled();
    cast.script = await write(cast);
    return cast;
  }

  role(name: unknown): Role {
    return entryOf(this.roles, "process", name);
  }

  nameOf(pid: Pid): string {
    const role = Object.values(this.roles).find(({ self }) => self.pid === pid);
    return role?.name ?? this.script.identify?.(pid) ?? String(pid);
  }

  private async act(self: Self, index: number): Promise<void> {
    const role: Role = { name: `p${index}`, index, self, inbox: self.inbox() };
    const cues = self.inbox<() => Promise<void>>();
    this.roles[role.name] = role;
    this.cues.set(role, cues);
    const record = (message: unknown): void => {
      this.received.set(role, [...(this.received.get(role) ?? []), message]);
    };
    const everything = selector()
      .select(cues, (cue) => void cue())
      .select(role.inbox, (message) => record(this.script.describe?.(message, role) ?? ["message", message]))
      .selectExits(({ pid, reason }) => record(["exit", this.nameOf(pid), fromReason(reason)]))
      .selectMonitors(({ monitor, pid, reason }) =>
        record(["down", this.refs.get(monitor), this.nameOf(pid), fromReason(reason)]),
      )
      .selectOther((message) => record(["stray", String(message)]));
    for (;;) await self.receive(everything);
  }

  async play(step: Step): Promise<Record<string, unknown>> {
    const exit: Op = ({ self }) => self.exit(toReason(step.reason));
    const op = entryOf({ exit, ...this.script.ops }, "op", step.op);
    const by = this.role(step.by);
    if (!isAlive(by.self.pid)) throw new BadRecording(`${by.name} is dead, and cannot act`);
    const result = await new Promise((resolve, reject) => {
      this.cues.get(by)?.send(async () => {
        try {
          resolve((await op(by, step)) ?? null);
        } catch (error) {
          if (error instanceof RollcallError) resolve("error");
          else reject(error);
        }
      });
    });
    await (this.script.settle ?? settled)();
    const alive = Object.values(this.roles).filter(({ self }) => isAlive(self.pid));
    const inbox = [...this.received].filter(([role]) => alive.includes(role));
    this.received = new Map();
    return {
      result,
      alive: alive.map(({ name }) => name),
      inbox: Object.fromEntries(inbox.map(([{ name }, messages]) => [name, sortedByJson(messages)])),
    };
  }

  async close(): Promise<void> {
    for (const { self } of Object.values(this.roles)) kill(self.pid);
    await this.script.close?.();
  }
}
