// Prints the steps that the large API takes at each of the given sizes.
import { counter } from "./meters.js";

const { measure } = await counter();
const [routeform, { serving }] = [await import("../../src/index.js"), await import("../bench/large/stages.js")];
const costs = [];
for (const schemas of process.argv.slice(2)) {
  const { compile, requests } = await serving(routeform, Number(schemas), measure);
  costs.push({ compile, ...requests });
}
console.log(JSON.stringify(costs));
