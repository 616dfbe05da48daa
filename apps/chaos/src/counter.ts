import { actor, type Startable } from "@rollcall/actor";
import { isAlive, type Pid, type ReplyTo, type Self, type Subject } from "@rollcall/process";
import { addGate, newestChild } from "@rollcall/process/runtime";
import type { WorkerContext } from "@rollcall/sworm";
import { type Count, clock, type Recorder } from "./history.js";

export type CounterMessage =
  | { type: "increment"; id: string; replyTo: ReplyTo<number> }
  | { type: "read"; replyTo: ReplyTo<{ token: number; state: Count }> };

/** One start of a counter on this node. */
export class Counter implements Startable<Subject<CounterMessage>> {
  pid: Pid | undefined = undefined;
  private state: Count;
  private handedOver = 0;

  constructor(
    readonly key: string,
    readonly context: WorkerContext<Count>,
    private readonly record: Recorder,
  ) {
    this.state = context.restored ?? { count: 0, writer: 0 };
  }

  get alive(): boolean {
    return this.pid !== undefined && isAlive(this.pid);
  }

  start(parent?: Self): Promise<Subject<CounterMessage>> {
    const { key, context } = this;
    const started = actor<void, CounterMessage>({
      init: () =>
        this.record({ type: "start", key, token: context.token, from: this.state }, this.handedOver),
      handle: (_, message) => this.handle(message),
      terminate: () => context.handOff(this.state),
    }).start(parent);
    this.pid = parent && newestChild(parent.pid);
    // This gate is ahead of the lease's. A time read in the handler could come after a pause that fell between the
    // lease's check and the handler's first line, and work that has begun cannot be recalled.
    if (this.pid !== undefined) {
      addGate(this.pid, () => {
        this.handedOver = clock();
      });
    }
    return started;
  }

  /** Also called once the counter is dead, as work that it had begun might do. */
  async save(): Promise<void> {
    const facts = { key: this.key, token: this.context.token, count: this.state.count, asked: clock() };
    try {
      await this.context.checkpoint(this.state);
      this.record({ type: "saved", ...facts });
    } catch (error) {
      this.record({ type: "refused", ...facts });
      throw error;
    }
  }

  private async handle(message: CounterMessage): Promise<void> {
    const { token } = this.context;
    if (message.type === "read") {
      message.replyTo.send({ token, state: this.state });
      return;
    }
    const count = this.state.count + 1;
    this.record({ type: "begin", key: this.key, token, id: message.id, count }, this.handedOver);
    this.state = { count, writer: token };
    await this.save();
    message.replyTo.send(count);
  }
}
