import { z } from "zod";
import { MIB, number, printTable, times, withSpread } from "../support/markdown.js";
import { summarize } from "../support/statistics.js";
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
export async function growth(flags) {
  const bytes = flags.size * MIB;
  const keys = Math.ceil(flags.size * 1000);
  const pairs = [
    ...tenfold(BODIES, bytes, `${number(bytes / 1024)} KiB of JSON`),
    ...tenfold(QUERIES, keys, `${number(keys)} in a query`),
  ];
  await comparePairs({ title: "Ten times the input", columns: ["1×", "10×"], most: MOST, pairs }, flags);
  printBaseline(bytes);
}

/** V8 keeps a large object as a hash table, whose cost grows faster than its size whoever reads it. */
function printBaseline(bytes) {
  const schema = z.compile(z.record(z.string(), z.int().min(1)));
  const costOf = ({ body }) =>
    summarize(
      Array.from({ length: 7 }, () => {
        const started = performance.now();
        schema.parse(JSON.parse(body));
        return performance.now() - started;
      }),
    );
  const costs = [bytes, 10 * bytes].map((size) => costOf(BODIES.Record(size)));
  printTable({
    title: "The record without routeform",
    note: "Milliseconds for `JSON.parse` and compiled zod alone. Median of 7.",
    head: ["1×", "10×", "Ratio"],
    rows: [[...costs.map((cost) => withSpread(cost, { digits: 1 })), times(costs[1].median / costs[0].median)]],
  });
}
