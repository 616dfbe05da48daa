import type { Coordination, Session, StoredRecord } from "../backend.js";
import type { Replica } from "./replica.js";

const CHUNK_RECORDS = 2000;
const CHUNK_BYTES = 1024 * 1024;

/** Re-asserts what the session's member holds. False if the engine no longer takes it. */
export function restoreHeld(engine: Coordination, session: Session, replica: Replica): Promise<boolean> {
  return upload(engine, session, replica, session.member);
}

/** Makes the engine's durable records at least as recent as the replica's, deletions included. */
export async function restoreDurable(
  engine: Coordination,
  session: Session,
  replica: Replica,
): Promise<void> {
  const asOf = replica.position;
  const known = new Set(replica.heldBy("").map(({ record }) => record.key));
  if (!(await upload(engine, session, replica, ""))) return;
  // From here on no node that is further behind can add a record, so what is found next is all there is to delete.
  const { records } = await engine.snapshot();
  const stale = records.filter(
    ({ key, holder, version }) => holder === "" && version <= asOf && !known.has(key),
  );
  for (const chunk of chunks(stale)) {
    await engine.restore(session, {
      asOf,
      records: [],
      complete: false,
      deleted: chunk.map(({ key }) => key),
    });
  }
}

async function upload(
  engine: Coordination,
  session: Session,
  replica: Replica,
  holder: string,
): Promise<boolean> {
  const asOf = replica.position;
  const parts = chunks(replica.heldBy(holder).map(({ record }) => record));
  for (const records of parts) {
    const complete = holder === "" && records === parts.at(-1);
    if (!(await engine.restore(session, { asOf, records, complete, deleted: [] }))) return false;
  }
  return true;
}

/** At least one, so that even a node with nothing to say learns whether it was in time. */
function chunks(records: readonly StoredRecord[]): StoredRecord[][] {
  let chunk: StoredRecord[] = [];
  let bytes = 0;
  const all = [chunk];
  for (const record of records) {
    if (chunk.length === CHUNK_RECORDS || bytes > CHUNK_BYTES) {
      chunk = [];
      bytes = 0;
      all.push(chunk);
    }
    chunk.push(record);
    bytes += record.key.length + record.value.length;
  }
  return all;
}
