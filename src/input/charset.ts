import { isAscii, isUtf8 } from "node:buffer";
import { TextDecoder } from "node:util";
import { clip } from "../util/values.js";
import { unsupported } from "./refuse.js";

/** The standard name of a declared charset. Throws a 415 for one that is not known. */
export function charsetNamed(label: string | undefined): string {
  if (label === undefined || /^utf-?8$/i.test(label)) return "utf-8";
  // The encoding standard reads ASCII as Windows-1252, which would let invalid bytes through.
  if (/^(us-)?ascii$/i.test(label)) return "us-ascii";
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw unsupported(`The charset "${clip(label)}" is not supported: send UTF-8`);
  }
}

/** Decodes bytes, or gives `undefined` if they are invalid in the charset. Nothing is replaced or dropped. */
export function decodeStrictly(bytes: Buffer, charset: string): string | undefined {
  if (charset === "utf-8") return isUtf8(bytes) ? bytes.toString() : undefined;
  if (charset === "us-ascii") return isAscii(bytes) ? bytes.toString() : undefined;
  try {
    // Without `stream`, some Node versions read Windows-1252 as Latin-1, and lose the euro sign and curly quotes.
    const decoder = new TextDecoder(charset, { fatal: true, ignoreBOM: true });
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}

/**
 * Decodes a field of a form that names a charset for all its fields. UTF-8 comes first where it can be told from that
 * charset, since many clients name one and send UTF-8 anyway.
 */
export function decodeField(bytes: Buffer, formCharset: string | undefined): string | undefined {
  const isLikeAscii = formCharset === undefined || !/^(?:utf-?16|iso-2022)/i.test(formCharset);
  const asUtf8 = isLikeAscii ? decodeStrictly(bytes, "utf-8") : undefined;
  return asUtf8 ?? (formCharset === undefined ? undefined : decodeStrictly(bytes, formCharset));
}

/** The charset that a byte-order mark names, and the mark's length. */
export function byteOrderMark(bytes: Buffer): { charset: string; length: number } | undefined {
  const [a, b, c, d] = [bytes[0], bytes[1], bytes[2], bytes[3]];
  if (a === 0xef && b === 0xbb && c === 0xbf) return { charset: "utf-8", length: 3 };
  if ((a === 0xff && b === 0xfe && c === 0 && d === 0) || (a === 0 && b === 0 && c === 0xfe && d === 0xff)) {
    throw unsupported("The body is UTF-32, which is not supported: send UTF-8");
  }
  if (a === 0xff && b === 0xfe) return { charset: "utf-16le", length: 2 };
  return a === 0xfe && b === 0xff ? { charset: "utf-16be", length: 2 } : undefined;
}
