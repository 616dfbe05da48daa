const WEIGHTS = {
  kill: 3,
  pause: 3,
  cut: 3,
  stall: 3,
  add: 1,
  drain: 2,
  stop: 1,
  crash: 1,
  restart: 1,
  rollback: 1,
  flush: 1,
};

export type FaultKind = keyof typeof WEIGHTS;

export const FAULT_KINDS = Object.keys(WEIGHTS) as FaultKind[];
/** Those that take data from the engine. */
export const ENGINE_FAULTS: readonly FaultKind[] = ["restart", "rollback", "flush"];
export const FIRST_HOSTS = ["n1", "n2", "n3"];
const FEWEST_HOSTS = 2;
const MOST_HOSTS = 5;

/** One step of a plan. */
export interface Fault {
  readonly kind: FaultKind;
  /** A node's name, or "engine". */
  readonly target: string;
  /** Milliseconds until it is healed. */
  readonly ms: number;
  /** Milliseconds until the next fault, which may be before this one is healed. */
  readonly gap: number;
  readonly direction?: "both" | "requests" | "replies";
}

/** Mulberry32: numbers from 0 up to 1 that depend on the seed alone. */
export function seededRandom(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** The faults of a seed. They are dealt from a shuffled pack, so that even a short run meets most kinds. */
export function planFaults(seed: number, count: number, lease: number): Fault[] {
  const random = seededRandom(seed);
  const between = (least: number, most: number): number =>
    Math.round(lease * (least + random() * (most - least)));
  const pick = <T>(choices: readonly T[]): T => choices[Math.floor(random() * choices.length)] as T;
  /** Each target, and the time from which it is free of faults. */
  const hosts = new Map(FIRST_HOSTS.map((name) => [name, 0]));
  const plan: Fault[] = [];
  let pack: FaultKind[] = [];
  let engineFree = 0;
  let lastHost = hosts.size;

  for (let time = 0; plan.length < count; ) {
    const free = [...hosts.keys()].filter((name) => (hosts.get(name) as number) <= time);
    const possible = (kind: FaultKind): boolean => {
      if (ENGINE_FAULTS.includes(kind)) return engineFree <= time;
      return kind === "add" ? hosts.size < MOST_HOSTS : free.length > 0;
    };
    if (!pack.some(possible))
      pack = FAULT_KINDS.flatMap((kind) => Array<FaultKind>(WEIGHTS[kind]).fill(kind));
    const short = hosts.size <= FEWEST_HOSTS;
    const kind = short ? "add" : pick<FaultKind | undefined>(pack.filter(possible));
    const gap = between(0.1, 1.5);
    if (kind === undefined) {
      time += gap;
      plan.push(...plan.splice(-1).map((last) => ({ ...last, gap: last.gap + gap })));
      continue;
    }
    if (!short) pack.splice(pack.indexOf(kind), 1);

    const lasts = ["pause", "cut", "stall", "drain"].includes(kind);
    const ms = lasts ? between(0.1, 2.5) : kind === "restart" || kind === "rollback" ? between(0, 1.2) : 0;
    const target = ENGINE_FAULTS.includes(kind) ? "engine" : kind === "add" ? `n${++lastHost}` : pick(free);
    if (target === "engine") engineFree = time + ms;
    else if (kind === "kill" || kind === "stop") hosts.delete(target);
    // A new node is left alone while it boots.
    else hosts.set(target, time + (kind === "add" ? 1.5 * lease : ms));
    const direction = kind === "stall" ? { direction: pick(["both", "requests", "replies"] as const) } : {};
    plan.push({ kind, target, ms, gap, ...direction });
    time += gap;
  }
  return plan;
}
