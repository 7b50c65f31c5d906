// npm run fuzz:cost -- [SCHEMAS [SEED [BYTES]]] [--count]
import { clock, counter } from "./meters.js";

const given = process.argv.slice(2);
const [count = 500, seed = 1, size = 900_000] = given.filter((word) => word !== "--count").map(Number);
const meter = await (given.includes("--count") ? counter : clock)();
const { fuzzCost } = await import("./fuzz.js");

// zod's own intersections leave these behind. Any other is routeform's, and ends the run.
process.on("unhandledRejection", (error) => {
  if (!String(error).includes("Unmergable")) throw error;
});

const rows = await fuzzCost(meter, count, seed, size);
const round = (row) =>
  JSON.parse(JSON.stringify(row, (_, value) => (typeof value === "number" ? +value.toFixed(2) : value)));
const worst = (key, among) =>
  console.table(
    among
      .toSorted((a, b) => b[key] - a[key])
      .slice(0, 4)
      .map(({ fault: _, ...row }) => round(row)),
  );
console.log(`The nearest to the bound, with cost in ${meter.unit}:`);
worst("allowed", rows);
console.log("The steepest for ten times the size, of those that cost more than the fixed allowance:");
const costly = rows.filter(({ cost }) => cost > meter.fixed);
worst("growth", costly);
const faults = rows.filter(({ fault }) => fault);
for (const row of faults) console.log(JSON.stringify(round(row)));
const median = costly.map(({ growth }) => growth).sort((a, b) => a - b)[costly.length >> 1];
console.log(`${rows.length} cases, median growth ${median?.toFixed(1)}: ${faults.length} out of bounds`);
process.exitCode = faults.length > 0 ? 1 : 0;
