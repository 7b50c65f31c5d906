import { checkAnswer } from "../support/check.js";
import { startChild } from "../support/child.js";
import { progress } from "../support/command.js";
import { HOST } from "../support/load.js";
import { number, printTable, SPREAD, times, verdict, withSpread } from "../support/markdown.js";
import { shuffled, summarize } from "../support/statistics.js";
import { requestFor } from "./model.js";

const MOST = 1.2;
const SERVERS = [
  { title: "routeform", program: "server.js" },
  { title: "Express, with `z.coerce.number().int()`", program: "express-server.js" },
  { title: "Express, with the leanest schemas", program: "express-server.js", isLean: true },
];

export async function firstAnswer({ sizes: [size], rounds }) {
  const servers = SERVERS.map((server) => ({ ...server, runs: [] }));
  for (let round = 1; round <= rounds; round++) {
    progress(`starting, round ${round} of ${rounds}`);
    for (const { title, program, isLean, runs } of shuffled(servers)) {
      const child = await startChild(new URL(program, import.meta.url), { size, isLean, options: { host: HOST } });
      await checkAnswer(child, title, requestFor(size - 1));
      runs.push(1000 * (await child.ask("cpu")));
      await child.stop();
    }
  }
  const ours = summarize(servers[0].runs).median;
  printTable({
    title: `CPU time from exec to the first answer with ${number(size)} routes, in ms`,
    note: `Median of ${rounds} fresh processes. ${SPREAD} \`serve()\` has its defaults, and so logs.`,
    head: ["Server", "CPU time", "routeform takes", "At most", "Result"],
    rows: servers.map(({ title, runs }, index) => {
      const cost = summarize(runs);
      const ratio = ours / cost.median;
      return [
        title,
        withSpread(cost),
        ...(index > 0 ? [times(ratio), times(MOST), verdict(ratio <= MOST)] : ["", "", ""]),
      ];
    }),
  });
}
