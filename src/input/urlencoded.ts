import { decodeStrictly } from "./charset.js";
import { EMPTY_LIST, type FieldTree } from "./fields.js";

const NEEDS_DECODING = /[%+\x80-\xff]/;

/** `text` has one character for each byte. A `%` that starts no escape stands for itself, as in browsers. */
function decode(text: string, charset: string): string | undefined {
  if (!NEEDS_DECODING.test(text)) return text;
  const bytes = text
    .replaceAll("+", " ")
    .replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  return decodeStrictly(Buffer.from(bytes, "latin1"), charset);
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

export function readUrlEncoded(text: string, charset: string, tree: FieldTree): void {
  eachPair(text, tree, (pair) => {
    const equals = pair.indexOf("=");
    const rawName = equals === -1 ? pair : pair.slice(0, equals);
    const name = decode(rawName, charset);
    const value = equals === -1 ? EMPTY_LIST : decode(pair.slice(equals + 1), charset);
    if (name !== undefined && value !== undefined) tree.add(name, value);
    else
      tree.refuse(
        name ?? rawName,
        `The ${name ? "value" : "key"} is not valid percent-encoded ${charset.toUpperCase()}`,
      );
  });
}
