// npm run fuzz:together [-- COUNT [SEED]]
import { together } from "./together.js";

const [count = 50_000, seed = 1] = process.argv.slice(2).map(Number);
const { findings, endings } = await together(count, seed);
console.table(endings);
const counts = new Map();
for (const { finding, drawn } of findings) {
  counts.set(finding, (counts.get(finding) ?? 0) + 1);
  if (counts.get(finding) <= 3) console.error(finding, JSON.stringify(drawn));
}
if (counts.size > 0) console.table(Object.fromEntries(counts));
console.log(`${count} draws from seed ${seed}: ${findings.length} findings`);
process.exit(findings.length > 0 ? 1 : 0);
