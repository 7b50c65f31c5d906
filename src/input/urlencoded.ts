import { decodeField, decodeStrictly } from "./charset.js";
import { EMPTY_LIST, type FieldTree } from "./fields.js";

const NEEDS_DECODING = /[%+\x80-\xff]/;

/** `text` has one character for each byte. A `%` that starts no escape stands for itself, as in browsers. */
function decode(text: string, charset: string | undefined, named: string | undefined): string | undefined {
  if (!NEEDS_DECODING.test(text)) return text;
  const bytes = text
    .replaceAll("+", " ")
    .replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  return charset
    ? decodeStrictly(Buffer.from(bytes, "latin1"), charset)
    : decodeField(Buffer.from(bytes, "latin1"), named);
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
