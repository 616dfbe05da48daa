import { stop } from "@rollcall/actor";
import { createGroupRegistry } from "@rollcall/group-registry";
import { Cast } from "../cast.js";
import { type Family, sortedByJson } from "../recording.js";

export const groups: Family = {
  arguments: ["by", "group", "message", "reason"],
  begin: (scenario) =>
    Cast.assemble(scenario, async (cast) => {
      const registry = createGroupRegistry<unknown, string>();
      const running = await registry.start();
      return {
        ops: {
          join: (by, { group }) => registry.join(group as string, by.inbox),
          leave: (by, { group }) => registry.leave(group as string, by.inbox),
          members: (_, { group }) =>
            sortedByJson(registry.members(group as string).map(({ owner }) => cast.nameOf(owner))),
          groups: () => sortedByJson(registry.groups()),
          publish: (_, { group, message }) => registry.publish(group as string, message),
        },
        close: () => stop(running),
      };
    }),
};
