export { decodeKey, encodeKey } from "./encoding.js";
export { InvalidKeyError } from "./errors.js";
export { formatKey } from "./format.js";
export type { Key } from "./key.js";
export { KeyIndex } from "./key-index.js";
export { KeyMap } from "./key-map.js";
export { compareKeys, keysEqual } from "./order.js";
export { ANY, compilePattern, type KeyMatcher, type KeyPattern, type Prefix, prefix } from "./pattern.js";
export { assertKey, freezeKey, isKey } from "./validate.js";
