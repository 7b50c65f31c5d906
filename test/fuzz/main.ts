// npm run fuzz [-- COUNT [SEED]]
import { fuzz } from "./fuzz.js";

const [count = 1_000_000, seed = 1] = process.argv.slice(2).map(Number);
const { sent, findings, statuses } = await fuzz(count, seed);
console.table(statuses);
for (const finding of findings) console.error(finding);
console.log(`${sent} inputs from seed ${seed}: ${findings.length} findings`);
process.exitCode = findings.length > 0 || sent !== count ? 1 : 0;
