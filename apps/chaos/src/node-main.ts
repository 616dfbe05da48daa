import { redisBackend } from "@rollcall/redis";
import { runNode } from "./node.js";

runNode((url) => redisBackend(url));
