import { deepEqual, equal, ok, rejects } from "node:assert/strict";
import type { Operation } from "../backend.js";
import { type Cases, check, eventually, put, remove } from "./scene.js";

export const recordCases: Cases = {
  async "each kind of condition holds exactly when it should"(scene) {
    const client = await scene.member("a");
    const { tokens } = await client.write(put("k", "", client.id, { owner: "1.0" }));
    const { version } = await client.write(put("k", "", client.id, { owner: "1.0" }));
    const token = tokens[0] as number;
    const holds = async (key: string, expect: Operation["expect"]): Promise<boolean | undefined> =>
      (await client.attempt(check(key, expect)))?.ok;
    for (const expect of ["present", { version }, { token }, { holder: client.id, owner: "1.0" }] as const) {
      deepEqual([await holds("k", expect), await holds("missing", expect)], [true, false]);
    }
    const wrong = [
      { version: token },
      { token: version },
      { holder: client.id, owner: "2.0" },
      { holder: "", owner: "1.0" },
    ];
    for (const expect of ["absent" as const, ...wrong]) equal(await holds("k", expect), false);
    equal(await holds("missing", "absent"), true);
  },

  async "a transaction applies whole or not at all, and sees those before it in its batch"(scene) {
    const client = await scene.member("a");
    const { outcomes } = await client.commit(
      [put("x", "1"), put("y", "1")],
      [remove("x"), put("z", "2"), put("y", "2", "", { expect: "absent" })],
      [check("y", "present"), put("y", "3")],
    );
    deepEqual(outcomes[1], { ok: false, index: 2, reason: "condition" });
    deepEqual(await client.contents(), { x: "1", y: "3" });
  },

  async "a token stays with its owner, and each new one is greater"(scene) {
    const [a, b] = [await scene.member("a"), await scene.member("b")];
    const own = (holder: string, owner: string): Operation => put("k", "", holder, { owner });
    const renewed = { holder: b.id, owner: "2.0", value: new Uint8Array(), newToken: true };
    const { outcomes } = await a.commit(
      ...[own(a.id, "1.0"), own(a.id, "1.0"), own(a.id, "2.0"), own(b.id, "2.0")].map((operation) => [
        operation,
      ]),
      [{ key: "k", expect: "anything", action: renewed }],
      [remove("k")],
      [own(b.id, "2.0")],
    );
    const [first, same, ...later] = outcomes.flatMap((outcome) => (outcome.ok && outcome.tokens[0]) || []);
    equal(same, first);
    equal(later.length, 4);
    ok(
      later.every(
        (token, index) => Number.isSafeInteger(token) && token > ((later[index - 1] ?? first) as number),
      ),
    );
  },

  async "a record that changed holder outlives the first and goes with the second"(scene) {
    const [a, b, c] = [await scene.member("a"), await scene.member("b"), await scene.member("c")];
    await a.write(put("given", "", a.id), put("freed", "", a.id), put("taken", ""));
    await a.write(put("given", "", b.id), put("freed", ""), put("taken", "", a.id));
    await a.engine.leave(a.session);
    deepEqual(await c.contents(), { given: "", freed: "" });
    await b.engine.leave(b.session);
    deepEqual(await c.contents(), { freed: "" });
  },

  async "of racing claims exactly one wins"(scene) {
    const clients = await Promise.all(["a", "b", "c", "d"].map((name) => scene.member(name)));
    const outcomes = await Promise.all(
      clients.map((client) => client.attempt(put("k", "", client.id, { expect: "absent" }))),
    );
    equal(outcomes.filter((outcome) => outcome?.ok).length, 1);
  },

  async "a repeated batch is answered as before and not applied again, and an earlier one is rejected"(
    scene,
  ) {
    const [a, b] = [await scene.member("a"), await scene.member("b")];
    const batch = [[put("k", "first")], [check("k", "absent")]];
    const { outcomes } = await a.commit(...batch);
    await b.write(put("k", "second"));
    const again = await a.engine.commit(a.session, a.batch, batch);
    deepEqual(again.status === "ok" && again.outcomes, outcomes);
    await a.write(check("k", "present"));
    await rejects(a.engine.commit(a.session, a.batch - 1, batch));
    deepEqual(await a.contents(), { k: "second" });
  },

  async "the log is one unbroken chain, pushed to every node and readable afterwards"(scene) {
    const [a, b] = [await scene.member("a"), await scene.member("b")];
    const start = (await a.commit()).position;
    const { version } = await a.write(put("k", "v", a.id, { owner: "7.1" }));
    await a.write(remove("missing"));
    const { position } = await a.commit([remove("k")]);
    const entries = await b.engine.readLog(start);
    deepEqual(
      entries.map(({ from, to }) => [from, to]),
      [
        [start, version],
        [version, position],
      ],
    );
    const [created, deleted] = entries.flatMap(({ changes }) => changes);
    ok(created?.type === "put");
    const record = { ...created.record, value: [...created.record.value] };
    deepEqual(record, { key: "k", holder: a.id, owner: "7.1", token: version, version, value: [118] });
    deepEqual(deleted, { type: "delete", key: "k" });
    await eventually("the entries to be pushed", () => b.entries.some(({ to }) => to === position));
    deepEqual(await b.engine.readLog(position), []);
    deepEqual(await b.engine.readLog(1), []);
  },

  async "a snapshot has every record, whatever its key and bytes"(scene) {
    const client = await scene.member("a");
    const keys = [
      "",
      "\0",
      "a\nb",
      "🙂",
      "__proto__",
      "x".repeat(70_000),
      ...Array.from({ length: 5000 }, (_, n) => `${n}`),
    ];
    const value = Uint8Array.from({ length: 256 }, (_, byte) => byte);
    const holders = ["", client.id];
    await client.write(
      ...keys.map((key, n): Operation => {
        return {
          key,
          expect: "absent",
          action: { holder: holders[n % 2] as string, owner: "", value, newToken: false },
        };
      }),
    );
    const { records } = await client.engine.snapshot();
    deepEqual(new Set(records.map(({ key }) => key)), new Set(keys));
    ok(records.every((record) => Buffer.compare(record.value, value) === 0));
  },
};
