import { checkAnswer } from "../support/check.js";
import { startChild } from "../support/child.js";
import { progress } from "../support/command.js";
import { encode, HOST, sendLoad } from "../support/load.js";
import { number, printTable, SPREAD, times, verdict, withSpread } from "../support/markdown.js";
import { STAY_WARM, timeCells } from "../support/slices.js";
import { requestFor } from "./model.js";

/** "The same", with room for noise. */
const MOST = 1.1;
const connections = 32;

/** As many routes at either size, so that the same amount of code is hot. Pairs keep GET and POST level. */
const spread = (size) =>
  Array.from({ length: 50 }, (_, index) => 2 * Math.floor((index * size) / 100)).flatMap((n) => [n, n + 1]);

const TRAFFIC = [
  { title: "The last route", routesAt: (size) => [size - 1] },
  { title: "100 routes in turn, across the table", routesAt: spread },
];

/**
 * After a start-up that allocates much, V8 sometimes decides that a request's objects are long-lived, and collects
 * them the slow way from then on. A bare node:http server meets the same. The second run has that decision off.
 */
export async function requests(flags) {
  await timeRequests(flags, []);
  await timeRequests(flags, ["--no-allocation-site-pretenuring"]);
}

async function timeRequests(flags, nodeFlags) {
  const { sizes, warmup } = flags;
  const options = { host: HOST, accessLog: false, requestId: false };
  const cells = [];
  const servers = [];
  for (const size of sizes) {
    progress(`warming up ${size} routes`);
    const server = await startChild(
      new URL("server.js", import.meta.url),
      { size, options },
      { execArgv: [...STAY_WARM, ...nodeFlags] },
    );
    servers.push(server);
    for (const { title, routesAt } of TRAFFIC) {
      const chosen = routesAt(size).map((n) => requestFor(n));
      for (const request of chosen) await checkAnswer(server, request.path, request);
      const cell = { name: `${title}, of ${size}`, title, server, connections, requests: chosen.map(encode) };
      await sendLoad(cell, { ms: warmup * 1000 });
      cells.push(cell);
    }
  }
  const timed = await timeCells(cells, flags);
  for (const server of servers) await server.stop();

  printTable({
    title: ["Server CPU time for a request, in µs", ...nodeFlags].join(", with "),
    note: `Median of ${flags.rounds} slices of ${flags.slice} ms, under \`serve()\` with no access log. ${SPREAD}`,
    head: ["Requests to", ...sizes.map((size) => `${number(size)} routes`), "Ratio", "At most", "Result"],
    rows: TRAFFIC.map(({ title }) => {
      const costs = timed.filter((cell) => cell.title === title).map(({ cost }) => cost);
      const ratio = costs[1].median / costs[0].median;
      return [
        title,
        ...costs.map((cost) => withSpread(cost, { scale: 1e6, digits: 1 })),
        times(ratio),
        times(MOST),
        verdict(ratio <= MOST),
      ];
    }),
  });
}
