import { isUtf8 } from "node:buffer";
import { byteOrderMark, charsetNamed, decodeStrictly } from "./charset.js";
import { malformed } from "./refuse.js";

/** Decodes a whole text. A byte-order mark comes before the declared charset, which comes before UTF-8. */
export function readText(bytes: Buffer, declared: string | undefined, what = "The body"): string {
  // Nearly all text is UTF-8, whose mark starts with this byte. The other marks are not valid in it.
  if (declared === undefined && bytes[0] !== 0xef && isUtf8(bytes)) return bytes.toString();
  const mark = byteOrderMark(bytes);
  const charset = mark?.charset ?? charsetNamed(declared);
  const text = decodeStrictly(mark ? bytes.subarray(mark.length) : bytes, charset);
  if (text !== undefined) return text;
  const advice = mark || declared ? "" : ": save it as UTF-8, or name its charset in Content-Type";
  throw malformed(`${what} is not valid ${charset.toUpperCase()}${advice}`);
}
