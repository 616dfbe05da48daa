import { deepEqual, equal, notEqual, ok } from "node:assert/strict";
import type { RestoreRequest, StoredRecord } from "../backend.js";
import { BRIEF, type Cases, type Client, check, eventually, put } from "./scene.js";

function record(key: string, text: string, holder: string, version: number): StoredRecord {
  return { key, holder, owner: "", token: version, version, value: new TextEncoder().encode(text) };
}

function restore(client: Client, request: Partial<RestoreRequest>): Promise<boolean> {
  return client.engine.restore(client.session, {
    asOf: 0,
    records: [],
    complete: false,
    deleted: [],
    ...request,
  });
}

/** Joins again as a node does that has found its engine's data lost, once the backend has reconnected. */
async function resume(client: Client, position: number): Promise<number> {
  const { member, epoch } = client.session;
  const renew = (): Promise<{ status: string } | undefined> =>
    client.engine.renew(client.session).catch(() => undefined);
  await eventually("the loss to be reported", async () => (await renew())?.status === "lost");
  const reply = await client.join({ seen: { epoch, position }, resume: member });
  equal(reply.member, member);
  notEqual(reply.epoch, epoch);
  return reply.recovering;
}

export const recoveryCases: Cases = {
  async "after a loss of data, only restoring is allowed for one lease, and tokens do not go back"(scene) {
    const client = await scene.member("a", BRIEF);
    // An hour ahead of the engine's clock, as if that had been set back.
    const position = (await client.commit()).position + 3_600_000_000;
    await scene.loseData();
    ok((await resume(client, position)) > BRIEF / 2);
    deepEqual(await client.engine.commit(client.session, 9, [[put("k", "")]]), { status: "recovering" });
    ok(await restore(client, { records: [record("held", "back", client.id, 5)] }));
    await client.awaitRecovery();
    equal(await restore(client, { records: [record("late", "", client.id, 5)] }), false);
    deepEqual(await client.contents(), { held: "back" });
    await client.write(check("held", { token: 5 }));
    ok((await client.write(put("new", ""))).version > position);
  },

  async "of records restored under one key the latest wins, and nobody restores another's"(scene) {
    const [a, b] = [await scene.member("a", BRIEF), await scene.member("b", BRIEF)];
    await scene.loseData();
    await resume(a, 9);
    await resume(b, 9);
    await restore(a, {
      records: [record("x", "a", a.id, 2), record("y", "a", a.id, 1), record("z", "a", b.id, 1)],
    });
    await restore(b, { records: [record("x", "b", b.id, 1), record("y", "b", b.id, 2)] });
    deepEqual(await a.contents(), { x: "a", y: "b" });
  },

  async "durable records are taken from whoever knows most"(scene) {
    const [behind, ahead] = [await scene.member("a", BRIEF), await scene.member("b", BRIEF)];
    await scene.loseData();
    await resume(behind, 5);
    await resume(ahead, 9);
    await restore(behind, {
      asOf: 5,
      records: [record("changed", "old", "", 1), record("deleted", "old", "", 2)],
    });
    await restore(ahead, { asOf: 9, records: [record("changed", "new", "", 7)], complete: true });
    await restore(ahead, { asOf: 9, deleted: ["deleted"] });
    await restore(behind, {
      asOf: 5,
      records: [record("deleted", "old", "", 2)],
      deleted: ["changed"],
      complete: true,
    });
    deepEqual(await ahead.contents(), { changed: "new" });
  },

  async "an engine that is behind what a member has seen has lost data"(scene) {
    const client = await scene.member("a", BRIEF);
    const { position } = await client.commit([put("held", "", client.id), put("durable", "")]);
    client.session = { ...client.session, position: position + 1 };
    ok((await resume(client, position + 1)) > 0);
    deepEqual(await client.contents(), { durable: "" });
  },

  async "a member cannot keep its id once the recovery is over"(scene) {
    const [prompt, late] = [await scene.member("a", BRIEF), await scene.member("b", BRIEF)];
    await scene.loseData();
    await resume(prompt, 1);
    await prompt.awaitRecovery();
    const { member, epoch } = late.session;
    notEqual((await late.join({ seen: { epoch, position: 1 }, resume: member })).member, member);
  },
};
