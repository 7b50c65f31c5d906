import { checkAnswer } from "../support/check.js";
import { startChild } from "../support/child.js";
import { progress } from "../support/command.js";
import { HOST } from "../support/load.js";
import { number, printTable, SPREAD, times, verdict, withSpread } from "../support/markdown.js";
import { shuffled, summarize } from "../support/statistics.js";
import { requestFor } from "./model.js";

const MOST = 1.2;
const PROGRAMS = ["server.js", "express-server.js"];

export async function firstAnswer({ sizes: [size], rounds }) {
  const runs = new Map(PROGRAMS.map((program) => [program, []]));
  for (let round = 1; round <= rounds; round++) {
    progress(`starting, round ${round} of ${rounds}`);
    for (const program of shuffled(PROGRAMS)) {
      const server = await startChild(new URL(program, import.meta.url), { size, options: { host: HOST } });
      await checkAnswer(server, program, requestFor(size - 1));
      runs.get(program).push(1000 * (await server.ask("cpu")));
      await server.stop();
    }
  }
  const [ours, theirs] = PROGRAMS.map((program) => summarize(runs.get(program)));
  const ratio = ours.median / theirs.median;
  printTable({
    title: "CPU time from exec to the first answer, in ms",
    note: `Median of ${rounds} fresh processes. ${SPREAD} \`serve()\` has its defaults, and so logs.`,
    head: ["Routes", "routeform", "Express and zod", "Ratio", "At most", "Result"],
    rows: [[number(size), withSpread(ours), withSpread(theirs), times(ratio), times(MOST), verdict(ratio <= MOST)]],
  });
}
