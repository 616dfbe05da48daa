import { InvalidArgumentError, isAlive, isSubject, type Subject } from "@rollcall/process";
import type { Operation, StoredRecord } from "../backend.js";
import type { Core } from "../node/core.js";
import { placeOf } from "../remote/stand-ins.js";
import { encode } from "../wire/encode.js";
import { pack } from "../wire/pack.js";
import type { Wire } from "../wire/tags.js";
import type { Condition, PutOptions } from "./types.js";

interface Put {
  readonly wire: Wire;
  /** References in `wire` to local subjects, whose member is known only when the step is sent. */
  readonly locals: readonly Wire[][];
  readonly owner: PutOptions["owner"] | Pick<StoredRecord, "holder" | "owner">;
  readonly newToken: boolean;
}

const RECORD_BYTES = 96;

/** One operation of a write. It is independent of the incarnation that will send it. */
export class Step {
  private constructor(
    readonly key: string,
    readonly condition: Condition | undefined,
    private readonly action: "check" | "delete" | Put,
    /** About the bytes that it takes. */
    readonly size: number,
  ) {}

  static of(action: "check" | "delete", key: string, condition: Condition | undefined): Step {
    return new Step(key, checkCondition(condition), action, key.length + RECORD_BYTES);
  }

  static put(
    core: Core,
    key: string,
    value: unknown,
    options: Omit<PutOptions, "owner"> & Pick<Put, "owner">,
  ): Step {
    const locals: Wire[][] = [];
    const subject = (found: Subject<never>): Wire => {
      const reference = core.peers.refer(found);
      if (found.owner.node === undefined) locals.push(reference);
      return reference;
    };
    const { wire, size } = encode(value, { subject }, core.settings.maxMessageSize);
    const put = { wire, locals, owner: options.owner, newToken: options.newToken === true };
    return new Step(key, checkCondition(options.if), put, key.length + size + RECORD_BYTES);
  }

  /** The subject that it puts an entry for, if any. */
  get owner(): Subject<never> | undefined {
    return typeof this.action === "object" && isSubject(this.action.owner) ? this.action.owner : undefined;
  }

  get changes(): boolean {
    return this.action !== "check";
  }

  get ownerHasExited(): boolean {
    const { owner } = this;
    return owner !== undefined && !isAlive(owner.owner);
  }

  operation(member: string): Operation {
    const { key, condition = "anything", action } = this;
    const expect =
      typeof condition === "object" && "owner" in condition ? belonging(condition.owner, member) : condition;
    if (typeof action === "string") return { key, expect, action };
    for (const reference of action.locals) reference[1] = member;
    const { holder, owner } = belonging(action.owner, member);
    // Copied, as what msgpackr returns is a view that would keep its whole buffer alive.
    return {
      key,
      expect,
      action: { holder, owner, value: Buffer.from(pack(action.wire)), newToken: action.newToken },
    };
  }
}

function belonging(
  owner: Put["owner"] | Subject<never>,
  member: string,
): Pick<StoredRecord, "holder" | "owner"> {
  if (typeof owner === "string") return { holder: owner === "node" ? member : "", owner: "" };
  if ("holder" in owner) return owner;
  const place = placeOf(owner);
  return { holder: place.member ?? member, owner: `${place.process}.${place.slot}` };
}

function checkCondition(condition: Condition | undefined): Condition | undefined {
  if (condition === undefined || condition === "absent" || condition === "present") return condition;
  if (typeof condition === "object" && condition !== null) {
    // Copied field by field, so that an entry given as a condition cannot mean several things at once.
    const fields = ["version", "token", "owner"].filter((field) => field in condition);
    if (fields.length === 1) {
      if ("version" in condition && Number.isSafeInteger(condition.version))
        return { version: condition.version };
      if ("token" in condition && Number.isSafeInteger(condition.token)) return { token: condition.token };
      if ("owner" in condition && isSubject(condition.owner)) return { owner: condition.owner };
    }
  }
  throw new InvalidArgumentError(
    "the condition",
    '"absent", "present", or one of version, token and owner',
    condition,
  );
}
