import { ANY, compilePattern, type Key, type KeyMatcher, type KeyPattern } from "@rollcall/keys";
import { textArgument } from "./arguments.js";

/** The prefixes that `of` has put on a table: `of("a").of("b")` keeps `key` under `["a", ["b", key]]`. */
export class Prefixes {
  static readonly none = new Prefixes([]);

  private constructor(private readonly innermostFirst: readonly string[]) {}

  and(prefix: string): Prefixes {
    return new Prefixes([textArgument(prefix, "the prefix"), ...this.innermostFirst]);
  }

  wrap(key: Key): Key {
    const prefixes = this.innermostFirst;
    let whole = key;
    for (let index = 0; index < prefixes.length; index++) whole = [prefixes[index] as string, whole];
    return whole;
  }

  unwrap(whole: Key): Key {
    let key = whole;
    for (let left = this.innermostFirst.length; left > 0; left--) key = (key as readonly Key[])[1] as Key;
    return key;
  }

  /** Undefined if every key matches. */
  matcher(pattern: unknown = ANY): KeyMatcher | undefined {
    const whole: KeyPattern = this.wrap(pattern as Key) as KeyPattern;
    return whole === ANY ? undefined : compilePattern(whole);
  }
}
