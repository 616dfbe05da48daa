import type { Trials } from "../measure.js";
export const trials: Trials = {};
