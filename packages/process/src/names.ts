import { quote } from "./describe.js";
import { InvalidArgumentError } from "./errors.js";
import { Hook } from "./hook.js";
import { processOf } from "./process.js";
import { type PendingCall, post, Route, undeliverable } from "./route.js";
import { checkSubject } from "./subject.js";
import { RELEASE } from "./ties.js";
import type { LocalName, Pid, Subject } from "./types.js";

const named = new WeakSet<Pid>();

class PlainName<M> extends Route<M> implements LocalName<M> {
  private readonly label: string;
  private holder: Subject<M> | undefined = undefined;
  private hook: Hook | undefined = undefined;

  constructor(label: string) {
    super();
    this.label = label;
  }

  post(message: M, call: PendingCall | undefined): void {
    if (this.holder === undefined) undeliverable(this, message, call);
    else post(this.holder, message, call);
  }

  whereis(): Subject<M> | undefined {
    return this.holder;
  }

  register(subject: Subject<M>): boolean {
    checkSubject("what is registered", subject);
    const process = processOf(subject.owner);
    if (this.holder !== undefined || !process.alive || named.has(process)) return false;
    named.add(process);
    this.holder = subject;
    this.hook = new Hook(process, RELEASE, () => this.unregister());
    return true;
  }

  unregister(): boolean {
    if (this.holder === undefined) return false;
    named.delete(this.holder.owner);
    this.hook?.detach();
    this.holder = this.hook = undefined;
    return true;
  }

  toString(): string {
    return `Name(${quote(this.label)})`;
  }
}

/** Makes a name that differs from every other. The label only shows in errors and logs. */
export function newName<M>(label: string): LocalName<M> {
  if (typeof label !== "string") throw new InvalidArgumentError("the name's label", "a string", label);
  return new PlainName<M>(label);
}
