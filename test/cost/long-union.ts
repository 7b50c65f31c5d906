// Prints the steps of a first parse, for a union of each of the given lengths whose members all lead back to it.
import { counter } from "./meters.js";

const { measure } = await counter();
const [{ z }, { jsonParser }] = [await import("zod"), await import("../../src/schema/parser.js")];
const costs = [];
for (const length of process.argv.slice(2).map(Number)) {
  const member = (_, at) =>
    z.object({ owner: z.union([z.string(), z.lazy(() => Any)]), kind: z.literal(at), id: z.bigint() });
  const Any = z.union(Array.from({ length }, member));
  costs.push(await measure(async () => (await jsonParser(Any)({ owner: "a", kind: length - 1, id: "1" })).data.id));
}
console.log(JSON.stringify(costs));
