export { type BackendContractOptions, type BackendSetup, backendContract } from "./contract.js";
