import { type Address, isAlive, type Pid, type Self } from "@rollcall/process";
import { checkFunction, crash } from "@rollcall/process/runtime";
import { feed } from "./feed.js";
import type { Adapter } from "./start.js";

/** Sends the items until there are no more or the process has exited. */
async function pump<M>(self: Self, next: () => Promise<IteratorResult<M>>, to: Address<M>): Promise<void> {
  const turn = self.inbox<null>();
  for (let item = await next(); !item.done && isAlive(self.pid); item = await next()) {
    to.send(item.value);
    // Through the run queue, so that a source which is always ready starves neither the receiver nor the event loop.
    turn.send(null);
    await self.receive(turn);
  }
}

/**
 * A process that sends `to` each item of an async iterable, and exits normally after the last. `open` is called
 * at each start, with a signal that aborts at the exit. An exit closes the iterator, and an error from it is a crash.
 */
export function fromAsyncIterable<M>(
  open: (signal: AbortSignal) => AsyncIterable<NoInfer<M>>,
  to: Address<M>,
): Adapter<Pid> {
  checkFunction("what opens the iterable", open);
  return feed("feed of an async iterable", to, (self) => {
    const iterable = open(self.signal);
    checkFunction("the iterable's [Symbol.asyncIterator]", iterable?.[Symbol.asyncIterator]);
    const iterator = iterable[Symbol.asyncIterator]();
    pump(self, () => iterator.next(), to).then(
      () => self.exit(),
      (error) => crash(self.pid, error),
    );
    return () => iterator.return?.();
  });
}
