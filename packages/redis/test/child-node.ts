import { actor } from "@rollcall/actor";
import { createGlobalNames, createNode } from "@rollcall/cluster";
import { call, isAlive, sendAfter } from "@rollcall/process";
import { redisBackend } from "@rollcall/redis";
import { via } from "@rollcall/via";

const { url, name, lease, waitWhenEmpty = false } = JSON.parse(process.argv[2]);
const node = createNode({
  backend: redisBackend(url, { waitWhenEmpty }),
  name,
  lease,
  timeout: 20_000,
  onProblem() {},
});
const names = createGlobalNames(node);
const workers = new Map();
const engineStates = [];
node.subscribe((event) => event.type === "engine" && engineStates.push(event.state));

// The same clock in every process of the machine.
const instant = () => Number(process.hrtime.bigint() / 1000n);

/** Acts every few milliseconds, and notes when it first and last did. */
const worker = (key, history) =>
  actor({
    name: via(names, key),
    init({ inbox }) {
      history.first = instant();
      history.token = names.peek(key).token;
      inbox.send({ type: "act" });
    },
    handle(_, message, { inbox }) {
      history.last = instant();
      if (message.type === "act") sendAfter(inbox, 5, message);
      if (message.type === "where") message.replyTo.send(name);
    },
  });

const commands = {
  async start() {
    await node.start();
  },
  async host(key) {
    const history = {};
    try {
      workers.set(key, { history, subject: await worker(key, history).start() });
      return names.peek(key)?.token;
    } catch (error) {
      if (error.code !== "NAME_TAKEN" && error.cause?.code !== "NAME_TAKEN") throw error;
      return false;
    }
  },
  history: (key) => ({ ...workers.get(key).history, alive: isAlive(workers.get(key).subject.owner) }),
  async whereis(key) {
    const owner = await names.whereis(key);
    return owner && (owner.owner.node ?? name);
  },
  call: (key, type = "where") => call(via(names, key), { type }, { timeout: 25_000 }),
  members: () => node.members().map((member) => member.name),
  member: () => node.member?.id,
  engineStates: () => engineStates,
  stop: () => node.stop(),
};

process.on("message", async ({ id, command, args }) => {
  try {
    process.send({ id, value: await commands[command](...args) });
  } catch ({ code, message }) {
    process.send({ id, error: { code, message } });
  }
});
process.on("disconnect", () => void node.stop());
process.send("loaded");
