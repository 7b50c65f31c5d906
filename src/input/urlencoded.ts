import { decodeField, decodeStrictly } from "./charset.js";
import { EMPTY_LIST, type FieldTree } from "./fields.js";

const NEEDS_DECODING = /[%+\x80-\xff]/;

const SPACE = 32;

/** A `%` that starts no escape stands for itself, as in browsers. `replace` would hold every escape's match at once. */
function bytesOf(text: string): Buffer {
  const bytes = Buffer.allocUnsafe(text.length);
  const digitAt = (at: number): number => Number.parseInt(text.charAt(at), 16);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const escaped = text[at] === "%" ? 16 * digitAt(at + 1) + digitAt(at + 2) : Number.NaN;
    if (Number.isNaN(escaped)) bytes[length++] = text[at] === "+" ? SPACE : text.charCodeAt(at);
    else {
      bytes[length++] = escaped;
      at += 2;
    }
  }
  return bytes.subarray(0, length);
}

/** `text` has one character for each byte. */
function decode(text: string, charset: string | undefined, named: string | undefined): string | undefined {
  if (!NEEDS_DECODING.test(text)) return text;
  return charset ? decodeStrictly(bytesOf(text), charset) : decodeField(bytesOf(text), named);
}

/** Calls `visit` with each `name=value` of a query or a form, counting it against the limit first. */
export function eachPair(text: string, tree: FieldTree, visit: (pair: string) => void): void {
  for (let start = 0; start < text.length; ) {
    const next = text.indexOf("&", start);
    const end = next === -1 ? text.length : next;
    if (end > start) {
      tree.count();
      visit(text.slice(start, end));
    }
    start = end + 1;
  }
}

/** A browser fills in a hidden input of this name with the charset that it sends the form in. */
const CHARSET_FIELD = /(?:^|&)_charset_=([\w-]{1,40})(?:&|$)/i;

/** `declared` is the charset that a header or a byte-order mark names. */
export function readUrlEncoded(text: string, declared: string, tree: FieldTree): void {
  const named = declared === "utf-8" && text.includes("_charset_=") ? CHARSET_FIELD.exec(text)?.[1] : undefined;
  const charset = named === undefined ? declared : undefined;
  eachPair(text, tree, (pair) => {
    const equals = pair.indexOf("=");
    const rawName = equals === -1 ? pair : pair.slice(0, equals);
    const name = decode(rawName, charset, named);
    const value = equals === -1 ? EMPTY_LIST : decode(pair.slice(equals + 1), charset, named);
    if (name !== undefined && value !== undefined) tree.add(name, value);
    else
      tree.refuse(
        name ?? rawName,
        `The ${name ? "value" : "key"} is not valid percent-encoded ${(named ?? declared).toUpperCase()}`,
      );
  });
}
