/**
 * A value as it is packed: MessagePack's own scalars, and for everything else an array that begins with a tag.
 * With no maps and no extension types, unpacking never touches a prototype or runs a constructor.
 */
export type Wire = null | boolean | number | string | Uint8Array | Wire[];

export const ARRAY = 0;
export const OBJECT = 1;
export const UNDEFINED = 2;
export const MINUS_ZERO = 3;
export const BIGINT = 4;
/** Text with a lone surrogate, which UTF-8 cannot hold. */
export const UTF16 = 5;
export const DATE = 6;
export const MAP = 7;
export const SET = 8;
export const BYTES = 9;
export const BUFFER = 10;
export const ARRAY_BUFFER = 11;
export const ERROR = 12;
export const SUBJECT = 13;
export const REPLY_TO = 14;

export const MAX_DEPTH = 100;
