/** The parts of a member's id, `<position>/<instance>/<name>`. */
export interface MemberId {
  /** The position of the log entry that announced it: a replica beyond it that lacks the member knows it has gone. */
  readonly since: number;
  readonly instance: string;
  readonly name: string;
}

const FORM = /^(\d{1,16})\/([A-Za-z0-9]{1,64})\/(.{1,256})$/s;

export function parseMemberId(id: string): MemberId | undefined {
  const [, since, instance, name] = FORM.exec(id) ?? [];
  return instance === undefined || name === undefined ? undefined : { since: Number(since), instance, name };
}

export function randomId(bytes: number): string {
  const random = crypto.getRandomValues(new Uint8Array(bytes));
  return Array.from(random, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
