import { checkAnswer } from "../support/check.js";
import { progress } from "../support/command.js";
import { encode, sendLoad } from "../support/load.js";
import { printTable, SPREAD, times, verdict, withSpread } from "../support/markdown.js";
import { STAY_WARM, timeCells } from "../support/slices.js";
import { startServer } from "./start.js";

/** Times pairs of requests, each `{ title, base, other }`, and prints whether `other` costs at most `most` times `base`. */
export async function comparePairs({ title, columns, most, pairs }, flags) {
  const server = await startServer(STAY_WARM);
  const cells = new Map();
  for (const pair of pairs) {
    progress(`warming up: ${pair.title}`);
    for (const request of [pair.base, pair.other].filter((each) => !cells.has(each))) {
      await checkAnswer(server, pair.title, request);
      const cell = { name: pair.title, request, server, connections: 1, requests: [encode(request)] };
      await sendLoad(cell, { ms: flags.warmup * 1000 });
      cells.set(request, cell);
    }
  }
  const timed = await timeCells([...cells.values()], flags);
  await server.stop();

  printTable({
    title,
    note: `Server CPU time for a request, in ms. Median of ${flags.rounds} slices of at least ${flags.slice} ms. ${SPREAD}`,
    head: ["Input", ...columns, "Ratio", "At most", "Result"],
    rows: pairs.map(({ title, base, other }) => {
      const costs = [base, other].map((request) => timed.find((cell) => cell.request === request).cost);
      const ratio = costs[1].median / costs[0].median;
      return [
        title,
        ...costs.map((cost) => withSpread(cost, { scale: 1000, digits: 2 })),
        times(ratio),
        times(most),
        verdict(ratio <= most),
      ];
    }),
  });
}
