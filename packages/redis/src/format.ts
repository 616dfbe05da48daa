import {
  type LogChange,
  type LogEntry,
  MalformedDataError,
  NewerFormatError,
  type Operation,
  type Outcome,
  type StoredRecord,
  type Transaction,
} from "@rollcall/cluster";

/** The version of everything that is stored. docs/cluster.md describes it, and the script is its other half. */
export const FORMAT = 1;

const EMPTY = new Uint8Array();
const CHANGES = ["put", "delete", "up", "down"] as const;

/** Reads what Lua's `struct.pack` wrote: big-endian numbers, and strings behind their lengths. */
class Reader {
  private at = 0;

  constructor(private readonly buffer: Buffer) {}

  get done(): boolean {
    return this.at === this.buffer.length;
  }

  format(what: string): void {
    const format = this.unsigned(1);
    if (format > FORMAT) throw new NewerFormatError(what, format, FORMAT);
    if (format !== FORMAT) throw new MalformedDataError(`${what} has no format version`);
  }

  unsigned(width: number): number {
    return this.buffer.readUIntBE(this.advance(width), width);
  }

  double(): number {
    return this.buffer.readDoubleBE(this.advance(8));
  }

  text(width: number): string {
    return this.buffer.toString("utf8", this.advance(this.unsigned(width)), this.at);
  }

  bytes(length = this.buffer.length - this.at): Buffer {
    return this.buffer.subarray(this.advance(length), this.at);
  }

  private advance(length: number): number {
    const start = this.at;
    this.at += length;
    if (this.at > this.buffer.length) throw new MalformedDataError("something stored in Redis ends too soon");
    return start;
  }
}

class Writer {
  private buffer = Buffer.allocUnsafe(512);
  private at = 0;

  unsigned(width: number, value: number): this {
    this.at = this.reserve(width).writeUIntBE(value, this.at, width);
    return this;
  }

  double(value: number): this {
    this.at = this.reserve(8).writeDoubleBE(value, this.at);
    return this;
  }

  text(width: number, text: string): this {
    const length = Buffer.byteLength(text);
    this.unsigned(width, length);
    this.at += this.reserve(length).write(text, this.at);
    return this;
  }

  bytes(bytes: Uint8Array): this {
    this.unsigned(4, bytes.length).reserve(bytes.length).set(bytes, this.at);
    this.at += bytes.length;
    return this;
  }

  finish(): Buffer {
    return this.buffer.subarray(0, this.at);
  }

  private reserve(length: number): Buffer {
    if (this.at + length > this.buffer.length) {
      const larger = Buffer.allocUnsafe(2 * (this.at + length));
      this.buffer.copy(larger, 0, 0, this.at);
      this.buffer = larger;
    }
    return this.buffer;
  }
}

export function readRecord(key: string, bytes: Buffer): StoredRecord {
  const reader = new Reader(bytes);
  reader.format("a stored record");
  const token = reader.double();
  const version = reader.double();
  const holder = reader.text(2);
  const owner = reader.text(2);
  // Copied, so that one small record does not keep a whole reply alive.
  return { key, holder, owner, token, version, value: Buffer.from(reader.bytes()) };
}

export function readEntry(bytes: Buffer): LogEntry {
  const reader = new Reader(bytes);
  reader.format("an entry of the log");
  const epoch = reader.text(2);
  const from = reader.double();
  const to = reader.double();
  if (!Number.isSafeInteger(to) || !(from < to))
    throw new MalformedDataError("an entry of the log goes backwards");
  const changes: LogChange[] = [];
  while (!reader.done) {
    const type = CHANGES[reader.unsigned(1)];
    const key = reader.text(4);
    const record = reader.bytes(reader.unsigned(4));
    if (type === undefined) throw new MalformedDataError("an entry of the log has an unknown change");
    if (type === "put") changes.push({ type, record: readRecord(key, record) });
    else changes.push(type === "delete" ? { type, key } : { type, member: key });
  }
  return { epoch, from, to, changes };
}

export function readOutcomes(bytes: Buffer): Outcome[] {
  const reader = new Reader(bytes);
  const outcomes: Outcome[] = [];
  while (!reader.done) {
    const failure = reader.unsigned(1);
    const count = reader.unsigned(4);
    if (failure > 0) {
      outcomes.push({ ok: false, index: count, reason: failure === 1 ? "condition" : "owner" });
    } else {
      const version = reader.double();
      const tokens: number[] = [];
      while (tokens.length < count) tokens.push(reader.double());
      outcomes.push({ ok: true, version, tokens });
    }
  }
  return outcomes;
}

export function writeTransactions(transactions: readonly Transaction[]): Buffer {
  const writer = new Writer();
  for (const transaction of transactions) {
    writer.unsigned(4, transaction.length);
    for (const { key, expect, action } of transaction) {
      writeExpectation(writer.text(4, key), expect);
      if (typeof action === "string")
        writer
          .unsigned(1, action === "check" ? 0 : 1)
          .text(2, "")
          .text(2, "")
          .bytes(EMPTY);
      else
        writer
          .unsigned(1, action.newToken ? 3 : 2)
          .text(2, action.holder)
          .text(2, action.owner)
          .bytes(action.value);
    }
  }
  return writer.finish();
}

function writeExpectation(writer: Writer, expect: Operation["expect"]): void {
  const write = (kind: number, number = 0, holder = "", owner = ""): void =>
    void writer.unsigned(1, kind).double(number).text(2, holder).text(2, owner);
  if (typeof expect === "string") write(["anything", "absent", "present"].indexOf(expect));
  else if ("version" in expect) write(3, expect.version);
  else if ("token" in expect) write(4, expect.token);
  else write(5, 0, expect.holder, expect.owner);
}

export function writeRecords(records: readonly StoredRecord[]): Buffer {
  const writer = new Writer();
  for (const { key, token, version, holder, owner, value } of records) {
    writer.text(4, key).double(token).double(version).text(2, holder).text(2, owner).bytes(value);
  }
  return writer.finish();
}

export function writeKeys(keys: readonly string[]): Buffer {
  const writer = new Writer();
  for (const key of keys) writer.text(4, key);
  return writer.finish();
}
