import { now } from "@rollcall/process";
import { startTimer } from "@rollcall/process/runtime";
import type { Coordination, JoinReply, Refusal, Session } from "../backend.js";
import { LeaseMismatchError, NodeNameTakenError } from "../errors.js";
import { restoreDurable, restoreHeld } from "../store/recovery.js";
import type { Core } from "./core.js";
import { TICKS_PER_LEASE } from "./options.js";

/** Takes a lease and keeps it, from a node's start to its stop: joining, renewing, resuming and rejoining. */
export class Membership {
  /** The epoch last joined. */
  private epoch: string | undefined = undefined;
  /** The engine has lost its data, and this member has yet to re-assert itself. */
  private lost = false;
  private recovering = false;
  private durables: "owed" | "sending" | "restored" = "restored";
  private nameRemaining = Infinity;
  /** The member that the engine may still count as this node's, although the node does not. */
  private unwanted: string | undefined = undefined;
  private running = true;
  private woken = false;
  private endPause: (() => void) | undefined = undefined;

  constructor(private readonly core: Core) {}

  /** Undefined while the node cannot ask anything of the engine as a member. */
  session(): Session | undefined {
    const { member } = this.core.lease;
    return member === undefined || this.lost ? undefined : this.sessionOf(member);
  }

  /** The session to end when the node stops. */
  lastSession(): Session | undefined {
    const member = this.core.lease.member ?? this.unwanted;
    return member === undefined ? undefined : this.sessionOf(member);
  }

  async run(engine: Coordination): Promise<void> {
    const { core } = this;
    const tick = core.settings.lease / TICKS_PER_LEASE;
    while (this.running) {
      let pause = tick;
      this.woken = false;
      try {
        const session = this.session();
        if (core.connected) pause = await (session ? this.renew(engine, session) : this.join(engine));
      } catch (error) {
        if (this.running) core.engineFailed(error, true);
      }
      if (pause > 0 && !this.woken) await this.pause(Math.min(pause, tick));
    }
  }

  wake(): void {
    this.woken = true;
    this.endPause?.();
  }

  stop(): void {
    this.running = false;
    this.wake();
  }

  fenced(member: string): void {
    this.unwanted = member;
    this.lost = false;
    this.wake();
  }

  refused(session: Session, { status }: Refusal): void {
    const current = this.session();
    if (session.member !== current?.member || session.epoch !== current.epoch) return;
    if (status === "expired") {
      this.core.fence("the engine had ended its lease");
    } else {
      this.lost = status === "lost";
      this.core.follower.halt();
      this.wake();
    }
  }

  private sessionOf(member: string): Session {
    const epoch = this.epoch ?? "";
    return { member, epoch, position: this.core.follower.seenIn(epoch) };
  }

  private pause(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = startTimer(ms, resolve, this.core.status === "joining");
      this.endPause = () => {
        timer.cancel();
        resolve();
      };
    });
  }

  /** Each of the requests gives the milliseconds until the next. */
  private async renew(engine: Coordination, session: Session): Promise<number> {
    const { core } = this;
    const asked = now();
    const reply = await engine.renew(session);
    if (!this.running || this.session()?.member !== session.member) return 0;
    if (reply.status !== "ok") {
      this.refused(session, reply);
      return 0;
    }
    core.engineError = undefined;
    core.lease.extend(session.member, asked);
    this.setRecovering(reply.recovering > 0);
    if (reply.recovering > 0) {
      this.sendDurables(engine, session);
      return reply.recovering;
    }
    core.follower.follow(session.epoch, reply.position);
    core.committer.schedule();
    // Asking again just as a lease expires has its member's going announced without delay.
    return reply.nextExpiry + 1;
  }

  private async join(engine: Coordination): Promise<number> {
    const { core, epoch } = this;
    const resume = core.lease.member;
    const position = Math.max(core.follower.seenIn(epoch ?? ""), core.replica.position);
    const asked = now();
    const seen = epoch === undefined ? undefined : { epoch, position };
    const reply = await engine.join({ seen, resume, replaces: this.unwanted });
    if (reply.status !== "joined") return this.turnedAway(reply);
    this.nameRemaining = Infinity;
    this.epoch = reply.epoch;
    const resumed = reply.member === resume;
    if (!this.running || (!resumed && reply.member === core.lease.latest)) {
      this.unwanted = reply.member;
      return 0;
    }
    if (reply.recovering > 0 && core.replica.epoch !== "" && core.replica.epoch !== reply.epoch)
      this.durables = "owed";
    this.setRecovering(reply.recovering > 0);

    // The lease is not extended before the holdings are back: until then, only the old lease protects them.
    const intact = resumed && reply.epoch === core.replica.epoch;
    if (resumed && !intact && !(await restoreHeld(engine, this.sessionOf(resume), core.replica))) {
      core.fence("it was too late to re-assert its names after the engine lost its data");
    }
    if (!resumed) core.fence("the engine lost its data, and had recovered without it");
    if (!this.running || (resumed && core.lease.member !== resume)) return 0;
    this.lost = false;
    this.unwanted = undefined;
    core.lease.extend(reply.member, asked);
    if (!resumed) core.joined();
    return 0;
  }

  private turnedAway(reply: Exclude<JoinReply, { status: "joined" }>): number {
    const { name, namespace, lease } = this.core.settings;
    if (reply.status === "leaseDiffers") throw new LeaseMismatchError(namespace, reply.lease, lease);
    // A node that crashed keeps its name for the rest of its lease. Only one that renews is a rival.
    const renewed = reply.remaining > this.nameRemaining;
    this.nameRemaining = reply.remaining;
    if (renewed) throw new NodeNameTakenError(name, namespace);
    return Math.min(reply.remaining + 1, lease / TICKS_PER_LEASE / 3);
  }

  private setRecovering(recovering: boolean): void {
    if (recovering === this.recovering) return;
    this.recovering = recovering;
    this.core.emit({ type: "engine", state: recovering ? "recovering" : "recovered" });
  }

  /** Beside the renewals, as there may be many. */
  private sendDurables(engine: Coordination, session: Session): void {
    if (this.durables !== "owed") return;
    this.durables = "sending";
    restoreDurable(engine, session, this.core.replica).then(
      () => {
        if (this.durables === "sending") this.durables = "restored";
      },
      (error) => {
        this.durables = "owed";
        this.core.engineFailed(error);
      },
    );
  }
}
