import { kill, type LocalName, newName, type Pid } from "@rollcall/process";
import { Cast, type Op, type Role } from "../cast.js";
import { BadRecording, type Family, toReason } from "../recording.js";

/** The ops on links, monitors and exit signals. `see` gives the pid by which one role knows another. */
export function signalOps(cast: Cast, see: (by: Role, to: unknown) => Pid): Record<string, Op> {
  return {
    link: (by, { to }) => by.self.link(see(by, to)),
    unlink: (by, { to }) => by.self.unlink(see(by, to)),
    monitor: (by, { to, ref }) => void cast.refs.set(by.self.monitor(see(by, to)), ref),
    demonitor(by, { ref }) {
      const [monitor] = [...cast.refs].find(([, label]) => label === ref) ?? [];
      if (monitor === undefined) throw new BadRecording(`unknown ref ${JSON.stringify(ref)}`);
      by.self.demonitor(monitor);
    },
    trapExits: (by, { on }) => by.self.trapExits(on as boolean),
    sendExit: (by, { to, reason }) => by.self.sendExit(see(by, to), toReason(reason)),
    kill: (by, { to }) => kill(see(by, to)),
  };
}

/** The ops on names made by `newName`. */
export function nameOps(cast: Cast): Record<string, Op> {
  const names = new Map<unknown, LocalName<unknown>>();
  const nameFor = (label: unknown): LocalName<unknown> => {
    const name = names.get(label) ?? newName(String(label));
    names.set(label, name);
    return name;
  };
  return {
    register: (_, { name, to }) => (nameFor(name).register(cast.role(to).inbox) ? null : "error"),
    unregister: (_, { name }) => (nameFor(name).unregister() ? null : "error"),
    whereis(_, { name }) {
      const holder = nameFor(name).whereis();
      return holder && cast.nameOf(holder.owner);
    },
  };
}

export const signals: Family = {
  arguments: ["by", "to", "ref", "on", "reason", "name"],
  begin: (scenario) =>
    Cast.assemble(scenario, (cast) => ({
      ops: { ...signalOps(cast, (_, to) => cast.role(to).self.pid), ...nameOps(cast) },
    })),
};
