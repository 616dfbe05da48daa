import { InvalidKeyError } from "./errors.js";
import { formatKey } from "./format.js";
import { type Fields, isList, type Key, MAX_BYTES, MAX_DEPTH, sortedFields } from "./key.js";
import { assertKey, freezeKey } from "./validate.js";

// No byte of a key takes more than ten characters: `"\u0000",` is the worst.
const MAX_TEXT = MAX_BYTES * 10;
const WORD = /null|true|false|-?Infinity|-?\d+n|-?\d[\d.e+-]*/y;

/**
 * The one text that stands for a key, on every node: JSON with sorted fields and no spaces, plus `1n` and
 * `Infinity`. Lone surrogates are escaped, so the text survives being stored as UTF-8.
 */
export function encodeKey(key: Key): string {
  assertKey(key);
  return encode(key);
}

/** The frozen key that `encodeKey` turned into this text. Any other text gets `INVALID_KEY`. */
export function decodeKey(text: string): Key {
  if (typeof text !== "string" || text.length > MAX_TEXT) throw notAnEncoding(text);
  const key = freezeKey(new Reader(text).key(0));
  // The reader is lenient. This refuses trailing text, repeated fields and every other second spelling.
  if (encode(key) !== text) throw notAnEncoding(text);
  return key;
}

function encode(key: Key): string {
  if (typeof key === "string") return JSON.stringify(key);
  if (typeof key === "bigint") return `${key}n`;
  if (typeof key !== "object" || key === null) return String(key);
  if (isList(key)) return `[${key.map(encode).join(",")}]`;
  const fields = sortedFields(key).map(
    (field) => `${encode(field)}:${encode((key as Fields)[field] as Key)}`,
  );
  return `{${fields.join(",")}}`;
}

function notAnEncoding(text: unknown): InvalidKeyError {
  const message = `Cannot decode ${formatKey(text)}: it is not the encoding of a key. Pass a text from encodeKey.`;
  return new InvalidKeyError(message);
}

class Reader {
  private at = 0;

  constructor(private readonly text: string) {}

  key(depth: number): Key {
    if (depth > MAX_DEPTH) throw notAnEncoding(this.text);
    if (this.skip("[")) return this.until("]", () => this.key(depth + 1));
    if (this.skip("{")) return Object.fromEntries(this.until("}", () => this.field(depth + 1)));
    return this.text[this.at] === '"' ? this.string() : this.word();
  }

  private until<T>(close: string, read: () => T): T[] {
    const parts: T[] = [];
    while (!this.skip(close)) {
      parts.push(read());
      this.skip(",");
    }
    return parts;
  }

  private field(depth: number): [string, Key] {
    const name = this.string();
    this.skip(":");
    return [name, this.key(depth)];
  }

  private string(): string {
    const { text, at: start } = this;
    if (!this.skip('"')) throw notAnEncoding(text);
    while (this.at < text.length && text[this.at] !== '"') this.at += text[this.at] === "\\" ? 2 : 1;
    try {
      return JSON.parse(text.slice(start, ++this.at));
    } catch {
      // Not kept as the cause: the parser's message quotes the text unescaped.
      throw notAnEncoding(text);
    }
  }

  private word(): Key {
    WORD.lastIndex = this.at;
    const word = WORD.exec(this.text)?.[0];
    if (word === undefined) throw notAnEncoding(this.text);
    this.at += word.length;
    if (word === "null") return null;
    if (word === "true" || word === "false") return word === "true";
    return word.endsWith("n") ? BigInt(word.slice(0, -1)) : Number(word);
  }

  private skip(character: string): boolean {
    if (this.text[this.at] !== character) return false;
    this.at++;
    return true;
  }
}
