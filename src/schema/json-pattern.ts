// JSON Schema's `pattern` has no flags, and validators read it as if it had `u`.

const TOKENS = /\\(?:k<[^>]*>|[pPu]\{[^}]*\}|c?.)|\[(?:\\.|[^\]\\])*\]|\(\?<[^=!][^>]*>|./gs;
const LETTERS = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"];
/** What `i` changes beyond the ASCII letters that are written out. */
const HIDES_LETTERS = /[^ -~]|\\[1-9kpPux]/;
const BREAK = "[\\n\\r\\u2028\\u2029]";

/** Without the escapes that `u` forbids, and with those that it demands. */
function strictly(token: string): string {
  if (!token.startsWith("[")) return token.replace(/^\\([^a-z\d^$\\.*+?()[\]{}|/])$/is, "$1");
  const items = token.match(/\\?./gs) ?? [];
  const isLoneDash = (at: number): boolean =>
    items[at] === "-" &&
    at < items.length - 2 &&
    [items[at - 1], items[at + 1]].some((one) => /\\[dsw]/i.test(`${one}`));
  return items.map((item, at) => (item === "\\-" || isLoneDash(at) ? "\\-" : at > 0 ? strictly(item) : item)).join("");
}

function inBothCases(token: string): string {
  if (!/^[[a-z]/i.test(token)) return token;
  const [exact, loose] = [new RegExp(token), new RegExp(token, "i")];
  const others = LETTERS.filter((letter) => exact.test(letter) !== loose.test(letter)).join("");
  const added = others.replace(/A.{24}Z/, "A-Z").replace(/a.{24}z/, "a-z");
  if (!token.startsWith("[")) return `[${token}${added}]`;
  return token.replace(/^(\[\^?)(-?)/, (_, start, dash) => start + added + (dash && "\\-"));
}

/** A pattern that means what the expression does, or `undefined` if none can be made. */
export function patternOf({ source, flags }: RegExp): string | undefined {
  if (flags.includes("i") && HIDES_LETTERS.test(source)) return undefined;
  if (flags.includes("v") && /\[[^\]]*(?:\[|&&|--)/.test(source)) return undefined;
  const rewritten = source.replace(TOKENS, (token) => {
    if (token === "." && flags.includes("s")) return "[\\s\\S]";
    if (token === "^" && flags.includes("m")) return `(?<=^|${BREAK})`;
    if (token === "$" && flags.includes("m")) return `(?=$|${BREAK})`;
    return strictly(flags.includes("i") ? inBothCases(token) : token);
  });
  const pattern = flags.includes("y") ? `^(?:${rewritten})` : rewritten;
  try {
    return RegExp(pattern, "u") && pattern;
  } catch {
    return undefined;
  }
}
