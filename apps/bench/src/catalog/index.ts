import { clusterWorkloads } from "./cluster.js";
import { growthWorkloads } from "./growth.js";
import { loadWorkloads } from "./load.js";
import { localWorkloads } from "./local.js";
import type { Workload } from "./workload.js";

/** Every workload, in the order of the report. */
export const catalog: readonly Workload[] = [
  ...localWorkloads,
  ...growthWorkloads,
  ...loadWorkloads,
  ...clusterWorkloads,
];
