import type { Backend, Connection } from "@rollcall/cluster";
import { setClock } from "@rollcall/process";
import { redisBackend } from "@rollcall/redis";
import { runNode } from "../src/node.js";

// A clock that stands still while the process does, so that a paused node believes that it still has its lease.
const LONGEST_STEP = 50;
let read = performance.now();
let time = 0;
function now() {
  time += Math.min(performance.now() - read, LONGEST_STEP);
  read = performance.now();
  return time;
}
setInterval(now, 10);
setClock({
  now,
  setTimer(ms, fire) {
    const due = now() + ms;
    const check = () => {
      if (now() >= due) fire();
      else timer = setTimeout(check, due - now());
    };
    let timer = setTimeout(check, ms);
    return () => clearTimeout(timer);
  },
});

/** An engine that is never asked to check a token, and is slow to tell a node that its lease has ended. */
function careless(connection: Connection): Connection {
  const { coordination, transport } = connection;
  const late = async <T extends { status: string }>(reply: T) => {
    if (reply.status === "expired") await new Promise((resolve) => setTimeout(resolve, 500));
    return reply;
  };
  return {
    transport,
    close: () => connection.close(),
    coordination: {
      join: (request) => coordination.join(request),
      renew: (session) => coordination.renew(session).then(late),
      restore: (session, request) => coordination.restore(session, request),
      readLog: (after) => coordination.readLog(after),
      snapshot: () => coordination.snapshot(),
      leave: (session) => coordination.leave(session),
      commit(session, batch, transactions) {
        const unchecked = transactions.map((operations) =>
          operations.map((operation) =>
            operation.action === "check" && typeof operation.expect === "object"
              ? { ...operation, expect: "anything" as const }
              : operation,
          ),
        );
        return coordination.commit(session, batch, unchecked).then(late);
      },
    },
  };
}

runNode((url): Backend => ({ connect: (options) => redisBackend(url).connect(options).then(careless) }));
