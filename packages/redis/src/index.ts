export { redisBackend } from "./backend.js";
export { EngineAccessDeniedError, UnsafeEngineError } from "./errors.js";
export type { RedisBackendOptions, RedisClusterTarget, RedisTarget } from "./options.js";
