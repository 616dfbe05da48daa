import { kill, spawn } from "@rollcall/process";
import { expect, onTestFinished } from "vitest";

/** A process that stays until it is killed, and leaves its messages in its inbox. */
export function party(parent) {
  return new Promise((resolve) => {
    const pid = (parent ? parent.self.spawn.bind(parent.self) : spawn)((self) => {
      const inbox = self.inbox();
      const next = () => self.receive(inbox, { timeout: 20_000 });
      const drain = async () => {
        const messages = [];
        while (inbox.size > 0) messages.push(await next());
        return messages;
      };
      const events = async () => (await drain()).map(({ type }) => type);
      resolve({ self, pid, inbox, next, drain, events });
      return new Promise(() => {});
    });
    onTestFinished(() => kill(pid));
  });
}

export const parties = (count) => Promise.all(Array.from({ length: count }, () => party()));

export const coded = (code, fields = {}) => expect.objectContaining({ code, ...fields });
