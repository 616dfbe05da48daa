export { type Adoptable, type AdoptOptions, adopt } from "./adopt.js";
export { type EmitterLike, fromEmitter, fromEventTarget } from "./events.js";
export { fromAsyncIterable } from "./iterable.js";
export type { Adapter } from "./start.js";
