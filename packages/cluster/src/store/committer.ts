import { AbortedError, TimeoutError, type WaitOptions } from "@rollcall/process";
import { afterEventLoopTurn, wait } from "@rollcall/process/runtime";
import type { CommitReply, Outcome, Session } from "../backend.js";
import {
  BufferFullError,
  EngineUnavailableError,
  NodeNotRunningError,
  OutcomeUnknownError,
} from "../errors.js";
import type { Core } from "../node/core.js";
import type { Row } from "./row.js";
import { Step } from "./step.js";
import type { WriteResult } from "./types.js";
import { describeSteps, Write } from "./write.js";

const BATCH_WRITES = 500;
const BATCH_BYTES = 512 * 1024;

interface Batch {
  readonly number: number;
  readonly member: string;
  readonly epoch: string;
  readonly writes: readonly Write[];
  /** An attempt has failed, and may have applied. */
  doubtful: boolean;
}

/**
 * Sends this node's writes to the engine, in order. One batch is out at a time and is repeated until it is
 * answered, so the engine needs to remember only each member's last to apply none twice.
 */
export class Committer {
  /** In the order served: what a new member begins with, what is being repeated, and the rest. */
  private readonly opening = new Set<Write>();
  private readonly urgent = new Set<Write>();
  private readonly queue = new Set<Write>();
  private readonly queues = [this.opening, this.urgent, this.queue];
  private queuedBytes = 0;
  private batch: Batch | undefined = undefined;
  private lastNumber = 0;
  private attempting = false;
  private scheduled = false;

  constructor(private readonly core: Core) {}

  get busy(): boolean {
    return this.batch !== undefined || this.queues.some(({ size }) => size > 0);
  }

  async write(steps: readonly Step[], options: WaitOptions | undefined): Promise<WriteResult> {
    const { core } = this;
    const { name, timeout, maxBufferSize } = core.settings;
    if (!core.running) throw new NodeNotRunningError(name);
    if (this.queuedBytes > maxBufferSize) throw new BufferFullError("the engine", `${maxBufferSize} bytes`);
    let write: Write | undefined;
    try {
      const bounds = { ...options, timeout: options?.timeout ?? timeout };
      return await wait<WriteResult>(
        () => describeSteps(steps),
        bounds,
        (resolve, reject) => {
          for (const step of steps) this.releaseIfDead(core.replica.find(step.key));
          write = new Write(steps, resolve, reject);
          this.enqueue(this.queue, write);
          return undefined;
        },
      );
    } catch (error) {
      const sent = write !== undefined && this.abandon(write);
      if (sent && (error instanceof TimeoutError || error instanceof AbortedError)) {
        throw new OutcomeUnknownError(describeSteps(steps), "the wait ended before the engine answered", {
          cause: error,
        });
      }
      if (!(error instanceof TimeoutError)) throw error;
      const message = `Gave up waiting for ${describeSteps(steps)}, and nothing was written: ${core.hindrance()}. Try again later.`;
      throw new EngineUnavailableError(message, { cause: core.engineError ?? error });
    }
  }

  /** Deletes a row whose owner has exited, behind whatever that owner wrote. */
  release(row: Row): void {
    this.enqueue(this.queue, new Write([releaseOf(row)], ignore));
  }

  /** Writes ahead of every caller's writes, even those made before the lease was lost. */
  writeFirst(steps: readonly Step[], done: () => void = ignore): void {
    this.enqueue(this.opening, new Write(steps, done));
  }

  /** Sends what waits, if that is possible now. */
  schedule(): void {
    if (this.scheduled || !this.busy) return;
    this.scheduled = true;
    afterEventLoopTurn(() => {
      this.scheduled = false;
      void this.attempt();
    });
  }

  stop(): void {
    const writes = [...(this.batch?.writes ?? []), ...this.queues.flatMap((queue) => [...queue])];
    this.batch = undefined;
    for (const queue of this.queues) queue.clear();
    this.queuedBytes = 0;
    for (const write of writes) this.doubt(write);
  }

  private enqueue(queue: Set<Write>, write: Write): void {
    if (write.abandoned || !this.core.running) return;
    write.transaction = undefined;
    queue.add(write);
    this.queuedBytes += write.size;
    this.schedule();
  }

  private dequeue(write: Write): void {
    if (this.queues.some((queue) => queue.delete(write))) this.queuedBytes -= write.size;
  }

  private releaseIfDead(row: Row | undefined): void {
    if (row !== undefined && row.record.holder !== this.core.lease.member && !row.live) this.release(row);
  }

  /** True if the write may have applied. */
  private abandon(write: Write): boolean {
    write.abandoned = true;
    this.dequeue(write);
    if (!write.transaction?.length) return false;
    this.undoClaims(write);
    return true;
  }

  private nextBatch({ member, epoch }: Session): Batch {
    const writes: Write[] = [];
    let bytes = 0;
    for (const queue of this.queues) {
      for (const write of queue) {
        if (writes.length === BATCH_WRITES || bytes > BATCH_BYTES) break;
        this.dequeue(write);
        bytes += write.size;
        // A write for an owner that has exited still goes, empty, to be answered in its turn.
        const steps = write.steps.some((step) => step.ownerHasExited) ? [] : write.steps;
        write.transaction = steps.map((step) => step.operation(member));
        write.claims = steps.filter(
          ({ key, condition, owner }) =>
            owner !== undefined && condition === "absent" && this.core.replica.find(key)?.owner !== owner,
        );
        writes.push(write);
      }
    }
    return { number: ++this.lastNumber, member, epoch, writes, doubtful: false };
  }

  private async attempt(): Promise<void> {
    const { core } = this;
    const engine = core.connection?.coordination;
    if (this.attempting || engine === undefined) return;
    const session = core.membership.session();
    if (this.batch !== undefined && !isOf(this.batch, session)) this.giveUp(this.batch);
    if (session === undefined || !core.follower.following || !core.connected || !this.busy) return;

    this.batch ??= this.nextBatch(session);
    const { batch } = this;
    const transactions = batch.writes.flatMap(({ transaction }) =>
      transaction?.length ? [transaction] : [],
    );
    this.attempting = true;
    const reply = await engine
      .commit(session, batch.number, transactions)
      .catch((error) => core.engineFailed(error));
    this.attempting = false;
    if (batch === this.batch) {
      if (reply === undefined || reply.status === "ok") batch.doubtful = true;
      // The next renewal, or the connection's return, brings another attempt.
      if (reply === undefined) return;
      if (reply.status !== "ok") core.membership.refused(session, reply);
      if (reply.status === "ok" && isOf(batch, core.membership.session())) this.answered(batch, reply);
      else this.giveUp(batch);
    }
    this.schedule();
  }

  private giveUp(batch: Batch): void {
    if (batch !== this.batch) return;
    this.batch = undefined;
    const later = [...this.urgent];
    for (const write of later) this.dequeue(write);
    for (const write of batch.writes) {
      if (batch.doubtful) this.doubt(write);
      else this.enqueue(this.urgent, write);
    }
    for (const write of later) this.enqueue(this.urgent, write);
  }

  /** Ends a write that will get no answer, unless it is safe to repeat. Checks are, and claims once undone. */
  private doubt(write: Write): void {
    const { running, settings } = this.core;
    const sent = Boolean(write.transaction?.length);
    const onlyClaims = write.claims.length === write.steps.filter(({ changes }) => changes).length;
    if (running && (!sent || onlyClaims || write.reject === undefined)) {
      if (!write.abandoned) this.undoClaims(write);
      this.enqueue(this.urgent, write);
    } else if (sent) {
      const why = running ? "the node lost its lease, or the engine its data" : "the node stopped";
      write.reject?.(new OutcomeUnknownError(describeSteps(write.steps), why));
    } else {
      write.reject?.(new NodeNotRunningError(settings.name));
    }
  }

  private undoClaims({ claims }: Write): void {
    for (const { key, owner } of claims) if (owner) this.writeFirst([Step.of("delete", key, { owner })]);
  }

  private answered(batch: Batch, { entry, position, outcomes }: CommitReply): void {
    const { follower, lease } = this.core;
    this.batch = undefined;
    if (entry !== undefined) follower.offer(entry);
    const settleAll = (reached: boolean): void => {
      lease.check();
      let next = 0;
      for (const write of batch.writes) {
        const outcome = write.transaction?.length ? outcomes[next++] : undefined;
        if (reached && lease.member === batch.member) this.settle(write, outcome);
        else this.doubt(write);
      }
    };
    if (follower.following && isOf(batch, this.core.membership.session()))
      follower.reach(position, settleAll);
    else settleAll(false);
  }

  private settle(write: Write, outcome: Outcome | undefined): void {
    const result = write.result(this.core, outcome);
    const blocker = result.ok || result.reason === "owner" ? undefined : write.steps[result.step];
    const row = blocker?.condition === "absent" ? this.core.replica.find(blocker.key) : undefined;
    if (blocker?.condition === "absent" && row?.live !== true) {
      // Whoever was in the way has gone since, or has exited and is yet to be released.
      if (row !== undefined) this.writeFirst([releaseOf(row)]);
      this.enqueue(this.urgent, write);
    } else {
      write.resolve(result);
    }
  }
}

function ignore(): void {}

function releaseOf({ record, token }: Row): Step {
  return Step.of("delete", record.key, { token });
}

function isOf(batch: Batch, session: Session | undefined): boolean {
  return batch.member === session?.member && batch.epoch === session.epoch;
}
