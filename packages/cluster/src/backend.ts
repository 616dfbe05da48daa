/**
 * The engine behind a cluster. It stores, orders and delivers; retrying, replicating and fencing are the node's.
 * `@rollcall/cluster/testing` has the suite that an implementation must pass.
 */
export interface Backend {
  /** Opens one node's connection. Rejects promptly if the engine cannot be used; later it reconnects by itself. */
  connect(options: ConnectOptions): Promise<Connection>;
}

/** Who is connecting, and how to tell it things. */
export interface ConnectOptions {
  /** Any text. Nothing of one namespace may reach another. */
  readonly namespace: string;
  /** The node's name. */
  readonly name: string;
  /** Letters and digits, unique to this connection: the address that its frames are sent to. */
  readonly instance: string;
  /** Milliseconds. */
  readonly lease: number;
  /** Never called after `close`. */
  readonly events: ConnectionEvents;
}

/** What a connection tells its node. */
export interface ConnectionEvents {
  /** A frame for this instance. Those of one sender come in order, at most once. */
  frame(frame: Uint8Array): void;
  /** A new entry of the log. Any may be missed: the node reads the log to fill gaps. */
  entry(entry: LogEntry): void;
  /** The connection was lost, and frames may have been too. Requests fail until `connected`. */
  disconnected(cause: Error): void;
  /** The connection is back. */
  connected(): void;
  /** Something that the operator should know. */
  problem(problem: Error): void;
}

/** One node's connection. Its two halves share nothing, so either can be replaced. */
export interface Connection {
  /** Membership and records. */
  readonly coordination: Coordination;
  /** Frames between nodes. */
  readonly transport: Transport;
  /** Lets go of every socket and timer. It does not end the lease. */
  close(): Promise<void>;
}

/** Delivery between nodes. */
export interface Transport {
  /** Resolves to false only if it is certain that nobody received the frame. Frames settle in the order sent. */
  send(instance: string, frame: Uint8Array): Promise<boolean>;
}

/**
 * Each request is one atomic attempt, never queued or resent; a rejection means that it may or may not have
 * applied. Before `join`, `renew` and `commit` the engine ends the leases that have expired by its own clock.
 */
export interface Coordination {
  /** Takes a lease, or extends the one that this instance has. Begins a new epoch if data was lost. */
  join(request: JoinRequest): Promise<JoinReply>;
  /** Extends the lease. */
  renew(session: Session): Promise<Refusal | RenewReply>;
  /**
   * Applies each transaction in turn, all or none of each, as one entry of the log. A `batch` with the number of
   * this member's last is not applied again, but answered as before; an earlier one is rejected.
   */
  commit(
    session: Session,
    batch: number,
    transactions: readonly Transaction[],
  ): Promise<Refusal | CommitReply>;
  /** While the epoch is recovering, puts back what a node knows. Resolves to false if it is too late. */
  restore(session: Session, request: RestoreRequest): Promise<boolean>;
  /** Some of the entries after a position, in order: none if there are none, or if the next has been trimmed. */
  readLog(after: number): Promise<LogEntry[]>;
  /** The whole namespace. */
  snapshot(): Promise<Snapshot>;
  /** Ends the lease now, if it still runs. */
  leave(session: Session): Promise<void>;
}

/** Whom a request is from, and what it has seen. */
export interface Session {
  /** The member's id. */
  readonly member: string;
  /** The epoch that it joined. */
  readonly epoch: string;
  /** The highest position that it has seen. An engine that is behind it has lost data. */
  readonly position: number;
}

/** What a joining node remembers. */
export interface JoinRequest {
  /** The epoch and highest position that it last saw, if it has been a member before. */
  readonly seen?: { readonly epoch: string; readonly position: number } | undefined;
  /** The member id to keep, which is granted only while the epoch is recovering. */
  readonly resume?: string | undefined;
  /** A member of this instance that has fenced itself, whose lease is ended first. */
  readonly replaces?: string | undefined;
}

/** The engine's answer to a join. */
export type JoinReply =
  | {
      readonly status: "joined";
      /** `<position>/<instance>/<name>`, where the position is that of the entry that announced it. */
      readonly member: string;
      readonly epoch: string;
      /** Milliseconds until the epoch has recovered; 0 if it has. */
      readonly recovering: number;
    }
  /** Another instance has the name, with that many milliseconds of its lease left. */
  | { readonly status: "nameTaken"; readonly remaining: number }
  /** The namespace's members use another lease. */
  | { readonly status: "leaseDiffers"; readonly lease: number };

/**
 * Nothing was done: "lost" if the engine has lost data since the session joined, "expired" if its lease ended,
 * "recovering" for a commit while the epoch recovers.
 */
export interface Refusal {
  /** Why. */
  readonly status: "lost" | "expired" | "recovering";
}

/** A lease was extended. */
export interface RenewReply {
  /** Tells it from a refusal. */
  readonly status: "ok";
  /** The end of the log. */
  readonly position: number;
  /** Milliseconds until the epoch has recovered; 0 if it has. */
  readonly recovering: number;
  /** Milliseconds until the first of the namespace's leases would expire. */
  readonly nextExpiry: number;
}

/** A batch was judged. An empty one only asks for the position. */
export interface CommitReply {
  /** Tells it from a refusal. */
  readonly status: "ok";
  /** The end of the log. */
  readonly position: number;
  /** One for each transaction. */
  readonly outcomes: readonly Outcome[];
  /** The entry that the batch made, if it is at hand. */
  readonly entry?: LogEntry | undefined;
}

/** Operations that change no key twice, and whose conditions are all judged before any applies. */
export type Transaction = readonly Operation[];

/** One operation of a transaction. */
export interface Operation {
  /** Well-formed text, at most 1 MiB. */
  readonly key: string;
  /** What must be true of the record. One whose holder is no longer a member is absent. */
  readonly expect:
    | "anything"
    | "absent"
    | "present"
    | { readonly version: number }
    | { readonly token: number }
    | { readonly holder: string; readonly owner: string };
  /** A put fails unless its holder is a member or empty. It keeps the token if the holder and owner stay the same. */
  readonly action:
    | "check"
    | "delete"
    | {
        readonly holder: string;
        readonly owner: string;
        readonly value: Uint8Array;
        readonly newToken: boolean;
      };
}

/** A transaction that changes something takes the next position as its version. */
export type Outcome =
  /** `tokens` has each put's token, and 0 for any other operation. */
  | { readonly ok: true; readonly version: number; readonly tokens: readonly number[] }
  | { readonly ok: false; readonly index: number; readonly reason: "condition" | "owner" };

/** A record as the engine holds it. */
export interface StoredRecord {
  /** Unique in the namespace. */
  readonly key: string;
  /** The member whose lease it lasts for; empty if it is durable. */
  readonly holder: string;
  /** Which of the holder's subjects it belongs to; empty if none. */
  readonly owner: string;
  /** The version at which it got its present owner. */
  readonly token: number;
  /** The position of the transaction that last put it. */
  readonly version: number;
  /** Opaque to the engine. */
  readonly value: Uint8Array;
}

/** One atomic step of the log. Positions only grow, also from one epoch to the next. */
export interface LogEntry {
  /** The epoch that it was written in. */
  readonly epoch: string;
  /** The position before it. */
  readonly from: number;
  /** The position after it. */
  readonly to: number;
  /** In the order in which they applied. */
  readonly changes: readonly LogChange[];
}

/** A member's going takes the records that it holds with it. */
export type LogChange =
  | { readonly type: "put"; readonly record: StoredRecord }
  | { readonly type: "delete"; readonly key: string }
  | { readonly type: "up" | "down"; readonly member: string };

/** The records need not be of one instant: replaying the log from `position` to `end` makes them so. */
export interface Snapshot {
  /** Empty if the namespace has none, or if it changed while the snapshot was read. */
  readonly epoch: string;
  /** The end of the log when the reading began. */
  readonly position: number;
  /** The end of the log when the reading ended. */
  readonly end: number;
  /** The members at `position`. */
  readonly members: readonly string[];
  /** May include some whose holder has gone. */
  readonly records: readonly StoredRecord[];
}

/** Part of what a node puts back. Nothing of it is logged: every node takes a snapshot after a recovery. */
export interface RestoreRequest {
  /** The position at which the node's replica stands. */
  readonly asOf: number;
  /**
   * Each replaces a record of a lower version, or none. Durable ones are ignored unless `asOf` is beyond the
   * position up to which the durable records are already complete.
   */
  readonly records: readonly StoredRecord[];
  /** Says that the node has sent all its durable records, so that they are complete up to `asOf`. */
  readonly complete: boolean;
  /** Keys of durable records that had been deleted by `asOf`. Each goes unless its version is later. */
  readonly deleted: readonly string[];
}
