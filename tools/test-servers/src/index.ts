export { freePort } from "./ports.js";
export { findProgram, requireProgram } from "./programs.js";
export { type FaultyProxy, startProxy } from "./proxy.js";
export { type RedisServer, type RedisServerOptions, startRedis } from "./redis.js";
