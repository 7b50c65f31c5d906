// Blanks secrets out of text, at a cost that grows with the two lengths and never with their product.
import { unescape as percentDecoded } from "node:querystring";
import { clip } from "../util/values.js";

export const HIDDEN = "[redacted]";

const LONGEST_TEXT = 8000;
/** A message may quote only a part of a secret, so any run of this length counts. */
const RUN = 12;
/** So does a start of this length, which is what `JSON.parse` quotes. */
const START = 10;
/** Beyond this many characters of secrets, runs are taken end to end rather than from every place. */
const MOST_OVERLAPPED = 50_000;
const WORD = /[\p{L}\p{N}]/u;

/** Lower case that keeps every character in its place, and takes a form's plus for a space. */
function fold(text: string): string {
  return text.replaceAll("İ", "i").toLowerCase().replaceAll("ς", "σ").replaceAll("+", " ");
}

function piecesOf(secrets: readonly string[]): Set<string> {
  const step = secrets.reduce((sum, { length }) => sum + length, 0) > MOST_OVERLAPPED ? RUN : 1;
  const pieces = new Set<string>();
  for (const secret of secrets) {
    const folded = fold(secret);
    if (folded.length < 2) continue;
    pieces.add(folded.slice(0, START)).add(folded.slice(-RUN));
    if (folded.trim().length > 1) pieces.add(folded.trim().slice(0, START));
    for (let at = 0; at + RUN < folded.length; at += step) pieces.add(folded.slice(at, at + RUN));
  }
  return pieces;
}

/** A text with some escapes undone, and for each of its places the place in the original. */
type Reading = readonly [text: string, places: readonly number[]];

function undo([text, places]: Reading, escapes: RegExp, meaningOf: (found: string) => string): Reading {
  const dropped = new Set<number>();
  const plain = text.replace(escapes, (found: string, at: number) => {
    const meaning = meaningOf(found);
    for (let index = meaning.length; index < found.length; index++) dropped.add(at + index);
    return meaning;
  });
  return [plain, places.filter((_, index) => !dropped.has(index))];
}

function afterBackslash(found: string): string {
  if (found.length > 2) return String.fromCharCode(Number.parseInt(found.slice(2), 16));
  return "\b\f\n\r\t"["bfnrt".indexOf(found.charAt(1))] ?? found.charAt(1);
}

/** As it is, as a URL, as JSON, as JSON within JSON, and as SQL. Decoding the text costs less than encoding each secret. */
function readingsOf(text: string): Reading[] {
  const plain: Reading = [text, Array.from({ length: text.length + 1 }, (_, index) => index)];
  const asJson = (reading: Reading): Reading => undo(reading, /\\(?:u[\da-f]{4}|x[\da-f]{2}|.)/gi, afterBackslash);
  const asUrl = undo(plain, /%[0-7][\da-f]|%[c-f][\da-f](?:%[89ab][\da-f]){1,3}/gi, percentDecoded);
  const others = [asUrl, asJson(plain), asJson(asJson(plain)), undo(plain, /''/g, () => "'")];
  return [plain, ...others.filter(([other]) => other !== text)];
}

/** Gives a function that blanks the secrets out of a text, and clips it. */
export function blanker(secrets: readonly string[]): (text: string) => string {
  const pieces = piecesOf(secrets);
  const lengths = new Set(Array.from(pieces, ({ length }) => length));
  return (whole) => {
    const shown = clip(whole, LONGEST_TEXT);
    if (pieces.size === 0) return shown;
    const hidden = new Uint8Array(shown.length);
    // It reads on past the clip, for a secret that lies across it.
    for (const [text, places] of readingsOf(whole.slice(0, LONGEST_TEXT + 10 * RUN))) {
      const folded = fold(text);
      for (const length of lengths) {
        for (let at = 0; at + length <= folded.length; at++) {
          if (!pieces.has(folded.slice(at, at + length))) continue;
          // A very short secret counts only as a word of its own.
          const isInWord = length < 4 && WORD.test(folded.charAt(at - 1) + folded.charAt(at + length));
          if (!isInWord) hidden.fill(1, places[at], places[at + length]);
        }
      }
    }
    return shown.replace(/./gs, (sign, at: number) => (hidden[at] ? (hidden[at - 1] ? "" : HIDDEN) : sign));
  };
}
