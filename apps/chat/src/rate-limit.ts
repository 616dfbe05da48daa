import { now } from "@rollcall/process";

/** A token bucket. The function that it returns takes a token, or gives false if there is none. */
export function rateLimit(perSecond: number, burst: number): () => boolean {
  let tokens = burst;
  let filledAt = now();
  return () => {
    const time = now();
    tokens = Math.min(burst, tokens + ((time - filledAt) * perSecond) / 1000);
    filledAt = time;
    if (tokens < 1) return false;
    tokens--;
    return true;
  };
}
