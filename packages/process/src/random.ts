let source: (() => number) | undefined;

/** A number from 0 up to 1. Under seeded scheduling it follows the seed, so that jitter replays too. */
export function random(): number {
  return source === undefined ? Math.random() : source();
}

export function replaceRandom(replacement: (() => number) | undefined): void {
  source = replacement;
}
