import { MIB, number } from "../support/markdown.js";
import { comparePairs } from "./compare.js";
import { BODIES, QUERIES } from "./requests.js";

/** "About ten times", with room for noise. */
const MOST = 12;

const tenfold = (makers, amount, label) =>
  Object.entries(makers).map(([shape, make]) => ({
    title: `${shape}, ${label}`,
    base: make(amount),
    other: make(10 * amount),
  }));

/** From the default limits to ten times them. */
export function growth(flags) {
  const bytes = flags.size * MIB;
  const keys = Math.ceil(flags.size * 1000);
  const pairs = [
    ...tenfold(BODIES, bytes, `${number(bytes / 1024)} KiB of JSON`),
    ...tenfold(QUERIES, keys, `${number(keys)} in a query`),
  ];
  return comparePairs({ title: "Ten times the input", columns: ["1×", "10×"], most: MOST, pairs }, flags);
}
