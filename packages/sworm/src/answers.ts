import type { Key } from "@rollcall/keys";
import type { MaybePromise, Pid } from "@rollcall/process";
import { drain } from "./departure.js";
import { withGroup } from "./group-index.js";
import type { Host } from "./host.js";
import type { Places } from "./places.js";
import type { Answer, Question } from "./protocol.js";

/** What this node's sworm answers to any node, itself included. */
export function answer(host: Host, places: Places, question: Question): MaybePromise<Answer> {
  switch (question.type) {
    case "start":
      return host.start(question);
    case "stop":
      return host.stop(question.key, question.only);
    case "join":
    case "leave":
      return setMembership(host, question.group, question.member, question.type === "join");
    case "drain":
      return drain(host, places).then(() => true);
    case "undrain":
      host.draining = host.departing;
      return host.announce().then(() => true);
    case "catchUp":
      return host.scope.runtime.sync().then(() => true);
  }
}

/** False if the process owns no name. */
async function setMembership(host: Host, group: Key, pid: Pid, member: boolean): Promise<boolean> {
  const tenure = host.tenureOf(pid);
  if (tenure !== undefined) return tenure.setMembership(group, member);
  const { runtime, tables } = host.scope;
  // Another node may only just have given it a name.
  await runtime.sync();
  const updates = tables.routes
    .ownedBy(pid)
    .map(({ key, token }) =>
      tables.routes.update(key, (value, entry) =>
        entry.token === token ? { ...value, groups: withGroup(value.groups, group, member) } : value,
      ),
    );
  return (await Promise.all(updates)).some((update) => update !== undefined);
}
