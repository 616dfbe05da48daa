export {
  type ContractCase,
  type ContractOptions,
  type ContractSetup,
  nameRegistryContract,
} from "./contract.js";
export { ContractViolationError } from "./errors.js";
