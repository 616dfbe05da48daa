export type {
  Change,
  Condition,
  Entry,
  PutOptions,
  Step,
  Table,
  TableOptions,
  WriteResult,
} from "../store/types.js";
export { runtimeOf } from "./runtime.js";
export type { ClusterRuntime, Router, RouterOptions, Service, ServiceContext } from "./types.js";
