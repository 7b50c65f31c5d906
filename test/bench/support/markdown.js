export const MIB = 1024 ** 2;

export const number = (value, digits = 0) =>
  value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });

export const times = (ratio) => `${number(ratio, 2)}×`;

export const verdict = (met) => (met ? "met" : "**missed**");

/** A median, and half the distance between the quartiles as a share of it. */
export const withSpread = ({ low, median, high }, { scale = 1, digits = 0 } = {}) =>
  `${number(median * scale, digits)} ±${number((50 * (high - low)) / median)}%`;

export const SPREAD = "± is half the interquartile range.";

/** Prints a table under a heading. The first column is text, and the others are set to the right. */
export function printTable({ title, note, head, rows }) {
  if (rows.length === 0) return;
  const rule = head.map((_, index) => (index === 0 ? "---" : "---:"));
  const lines = [head, rule, ...rows].map((cells) => `| ${cells.join(" | ")} |`);
  console.log(`${[`### ${title}`, note, lines.join("\n")].filter(Boolean).join("\n\n")}\n`);
}
