// npm run differential -- [COUNT [SEED]]
import { compare } from "./compare.js";

// zod's own intersections leave these behind. Any other is routeform's, and ends the run.
process.on("unhandledRejection", (error) => {
  if (!String(error).includes("Unmergable")) throw error;
});

const [count = 1_000_000, seed = 1] = process.argv.slice(2).map(Number);
const { cases, schemas, tally, findings } = await compare(count, seed);
console.table(tally);
console.log(
  [...findings, `${cases} cases on ${schemas} schemas from seed ${seed}: ${findings.length} differ`].join("\n\n"),
);
process.exitCode = findings.length > 0 ? 1 : 0;
