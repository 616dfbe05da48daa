export { commandLineArgument, environmentVariable } from "./sources.js";
