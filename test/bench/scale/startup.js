import { startChild } from "../support/child.js";
import { progress } from "../support/command.js";
import { number, printTable, SPREAD, times, verdict, withSpread } from "../support/markdown.js";
import { shuffled, summarize } from "../support/statistics.js";

/** "About ten times", with room for noise. */
const MOST = 12;

export async function startup({ sizes, rounds }) {
  const runs = new Map(sizes.map((size) => [size, []]));
  for (let round = 1; round <= rounds; round++) {
    progress(`compiling, round ${round} of ${rounds}`);
    for (const size of shuffled(sizes)) {
      const child = await startChild(new URL("compile-once.js", import.meta.url), { size });
      runs.get(size).push(child);
      await child.stop();
    }
  }
  const row = (title, phase, most) => {
    const [small, large] = sizes.map((size) => summarize(runs.get(size).map((run) => run[phase])));
    const ratio = large.median / small.median;
    const target = most ? [times(most), verdict(ratio <= most)] : ["", ""];
    return [title, withSpread(small, { digits: 1 }), withSpread(large, { digits: 1 }), times(ratio), ...target];
  };
  printTable({
    title: "Start-up, in ms",
    note: `Median of ${rounds} fresh processes. ${SPREAD} A schema's parser is built at its first use, not here.`,
    head: ["Step", ...sizes.map((size) => `${number(size)} routes`), "Ratio", "At most", "Result"],
    rows: [row("Making the schemas and routes", "defining"), row("`compile()`", "compiling", MOST)],
  });
}
