import { byteOrderMark, charsetNamed, decodeStrictly } from "./charset.js";
import { malformed } from "./refuse.js";

/** Decodes a whole text. A byte-order mark comes before the declared charset, which comes before UTF-8. */
export function readText(bytes: Buffer, declared: string | undefined, what = "The body"): string {
  const mark = byteOrderMark(bytes);
  const charset = mark?.charset ?? charsetNamed(declared);
  const text = decodeStrictly(mark ? bytes.subarray(mark.length) : bytes, charset);
  if (text !== undefined) return text;
  const advice = mark || declared ? "" : ": save it as UTF-8, or name its charset in Content-Type";
  throw malformed(`${what} is not valid ${charset.toUpperCase()}${advice}`);
}
