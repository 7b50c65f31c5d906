// Blanks secrets out of text, at a cost that grows with the two lengths and never with their product.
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

/** As it is, in JSON, in JSON within JSON, in SQL, in a URL and in a form. */
function spellingsOf(secret: string): string[] {
  if (!/[^\w.-]/.test(secret)) return [secret];
  const inJson = (text: string): string => JSON.stringify(text).slice(1, -1);
  const whole = Buffer.from(secret).toString();
  const inUrls = [encodeURIComponent(whole), encodeURI(whole), `${new URLSearchParams({ "": whole })}`.slice(1)];
  return [secret, secret.trim(), inJson(secret), inJson(inJson(secret)), secret.replaceAll("'", "''"), ...inUrls];
}

function piecesOf(secrets: readonly string[]): Set<string> {
  const step = secrets.reduce((sum, { length }) => sum + length, 0) > MOST_OVERLAPPED ? RUN : 1;
  const pieces = new Set<string>();
  for (const secret of new Set(secrets)) {
    for (const spelling of new Set(spellingsOf(secret))) {
      if (spelling.length < 2) continue;
      const folded = fold(spelling);
      pieces.add(folded.slice(0, START)).add(folded.slice(-RUN));
      for (let at = 0; at + RUN < folded.length; at += step) pieces.add(folded.slice(at, at + RUN));
    }
  }
  return pieces;
}

/** Gives a function that blanks the secrets out of a text, and clips it. */
export function blanker(secrets: readonly string[]): (text: string) => string {
  const pieces = piecesOf(secrets);
  const lengths = new Set(Array.from(pieces, ({ length }) => length));
  return (whole) => {
    const text = clip(whole, LONGEST_TEXT);
    const folded = fold(whole.slice(0, LONGEST_TEXT + RUN));
    let [result, end] = ["", -1];
    for (let at = 0; at < text.length; at++) {
      for (const length of lengths) {
        if (!pieces.has(folded.slice(at, at + length)) || at + length > folded.length) continue;
        // A very short secret counts only as a word of its own.
        if (length < 4 && WORD.test(folded.charAt(at - 1) + folded.charAt(at + length))) continue;
        if (at > end) result += text.slice(Math.max(end, 0), at) + HIDDEN;
        end = Math.max(end, at + length);
      }
    }
    return result + text.slice(Math.max(end, 0));
  };
}
