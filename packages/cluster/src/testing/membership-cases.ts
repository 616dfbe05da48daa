import { deepEqual, equal, notEqual, ok } from "node:assert/strict";
import { BRIEF, type Cases, check, eventually, LONG, put } from "./scene.js";

export const membershipCases: Cases = {
  async "a member's id holds its position, instance and name, and its join is logged"(scene) {
    const first = await scene.member("first");
    const { position } = await first.engine.snapshot();
    const second = await scene.member("a/name with ünusual {text}");
    const [entry] = await first.engine.readLog(position);
    equal(second.id, `${entry?.to}/${second.instance}/a/name with ünusual {text}`);
    deepEqual(entry?.changes, [{ type: "up", member: second.id }]);
    deepEqual([...(await first.engine.snapshot()).members].sort(), [first.id, second.id].sort());
  },

  async "a repeated join gives the same member, unless it replaces it"(scene) {
    const client = await scene.member("a");
    const first = client.id;
    await client.write(put("held", "", first));
    equal((await client.join()).member, first);
    notEqual((await client.join({ replaces: first })).member, first);
    deepEqual(await client.contents(), {});
    equal((await client.join({ replaces: first })).member, client.id);
  },

  async "a name in use and a different lease are refused until the member leaves"(scene) {
    const holder = await scene.member("a");
    const [namesake, other] = [await scene.connect("a"), await scene.connect("b", LONG + 1)];
    const refused = await namesake.engine.join({});
    ok(refused.status === "nameTaken" && refused.remaining > 0 && refused.remaining <= LONG);
    deepEqual(await other.engine.join({}), { status: "leaseDiffers", lease: LONG });
    await holder.engine.leave(holder.session);
    await namesake.join();
    await namesake.engine.leave(namesake.session);
    await other.join();
  },

  async "leaving takes a member's records with it, and spares durable ones"(scene) {
    const [leaver, stayer] = [await scene.member("a"), await scene.member("b")];
    await leaver.write(put("held", "", leaver.id), put("durable", "kept"));
    await leaver.engine.leave(leaver.session);
    deepEqual(await stayer.contents(), { durable: "kept" });
    await stayer.write(put("held", "", stayer.id, { expect: "absent" }));
    deepEqual(await leaver.engine.renew(leaver.session), { status: "expired" });
  },

  async "a lease that is not renewed ends, no sooner than its length, and one that is goes on"(scene) {
    const renewer = await scene.member("a", BRIEF);
    const start = performance.now();
    const silent = await scene.member("b", BRIEF);
    await silent.write(put("held", "", silent.id));
    await eventually("the silent member's record to go", async () => {
      const reply = await renewer.engine.renew(renewer.session);
      ok(reply.status === "ok" && reply.nextExpiry <= BRIEF);
      return (await renewer.attempt(check("held", "absent")))?.ok === true;
    });
    ok(performance.now() - start >= BRIEF * 0.95);
    deepEqual(await silent.engine.commit(silent.session, 9, [[put("late", "")]]), { status: "expired" });
    deepEqual(await renewer.attempt(put("gift", "", silent.id)), { ok: false, index: 0, reason: "owner" });
    await eventually("the going to be pushed", () =>
      renewer.entries.some(({ changes }) =>
        changes.some((change) => change.type === "down" && change.member === silent.id),
      ),
    );
  },

  async "frames arrive whole, in order, and only at their instance"(scene) {
    const [sender, receiver] = [await scene.connect("a"), await scene.connect("b")];
    const frames = [0, 1, 255, 1 << 20, 3].map((length) => Uint8Array.from({ length }, (_, index) => index));
    const heard = await Promise.all(
      frames.map((frame) => sender.connection.transport.send(receiver.instance, frame)),
    );
    ok(heard.every(Boolean));
    await eventually("the frames", () => receiver.frames.length === frames.length);
    deepEqual(
      receiver.frames.map((frame) => new Uint8Array(frame)),
      frames,
    );
    deepEqual(sender.frames, []);
  },

  async "namespaces share no member, record, entry or frame, whatever their text"(scene) {
    const suffixes = ["", ":", "}", "{}", "*", "%003a", "\ud800", "\ud801", "\0"];
    const clients = await Promise.all(
      suffixes.map((suffix) => scene.member("same", LONG, scene.namespace + suffix)),
    );
    for (const client of clients) {
      await client.write(put("key", client.instance, "", { expect: "absent" }));
      for (const { instance } of clients) await client.connection.transport.send(instance, Uint8Array.of(1));
    }
    for (const client of clients) {
      await eventually("its own frame", () => client.frames.length > 0);
      deepEqual(await client.contents(), { key: client.instance });
      equal(client.frames.length, 1);
      ok(client.entries.every(({ epoch }) => epoch === client.session.epoch));
    }
  },
};
