import { number, printTable, SPREAD, withSpread } from "../support/markdown.js";
import { geometricMean } from "../support/statistics.js";
import { isDeployed, LINEUP } from "./lineup.js";
import { SCENARIOS } from "./scenarios.js";

export function printResults({ servers, scenarios, cell, ...flags }) {
  const note = [
    `Median of ${flags.rounds} slices of ${flags.slice} ms on ${flags.connections} connections, after ${flags.warmup} s of warm-up.`,
    SPREAD,
    "Busy is the server's CPU time over the time that passed, in the scenario where that is lowest.",
    servers.some(isDeployed) && "As deployed adds CORS, helmet, request ids, an access log and a refinement.",
    flags["compile-zod"] && "The peers' schemas went through `z.compile`.",
    flags["cpu-prof"] && "The profiler was running.",
  ];
  printTable({
    title: "Requests per second of server CPU time",
    note: note.filter(Boolean).join(" "),
    head: ["Server", ...scenarios.map((name) => SCENARIOS[name].title), "Geometric mean", "Busy"],
    rows: servers.map((id) => {
      const cells = scenarios.map((name) => cell(id, name));
      return [
        LINEUP[id].title,
        ...cells.map(({ rate }) => withSpread(rate)),
        number(geometricMean(cells.map(({ rate }) => rate.median))),
        `${number(100 * Math.min(...cells.map(({ busy }) => busy.median)))}%`,
      ];
    }),
  });
}
