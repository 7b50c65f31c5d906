// npm run fuzz:raw [-- COUNT [SEED]]
import { fuzzRaw } from "./raw.js";

const [count = 200_000, seed = 1] = process.argv.slice(2).map(Number);
const shares = { served: Math.ceil(count / 2), mounted: Math.floor(count / 2) };
for (const [mode, share] of Object.entries(shares)) {
  const { sent, findings, statuses } = await fuzzRaw(mode, share, seed, console.error);
  console.table(statuses);
  console.log(`${mode}: ${sent} requests from seed ${seed}: ${findings.length} findings`);
  if (findings.length > 0 || sent !== share) process.exitCode = 1;
}
