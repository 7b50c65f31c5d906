// `npm run bench:input`: what large transfers, large wrong bodies and raised limits cost a routeform server.
import { startCommand } from "../support/command.js";
import { printMachine } from "../support/machine.js";
import { growth } from "./growth.js";
import { memory } from "./memory.js";
import { refusal } from "./refusal.js";

const PARTS = { memory, refusal, growth };

const flags = startCommand({
  parts: { help: "Benchmarks to run", among: Object.keys(PARTS) },
  size: { help: "Multiplies every size: 0.1 makes a quick check", value: 1 },
  reader: { help: "MiB a second that the slow reader takes", value: 50 },
  rounds: { help: "Slices for each request", value: 9 },
  slice: { help: "Milliseconds in a slice", value: 250 },
  warmup: { help: "Seconds of warm-up for each request", value: 1 },
});
printMachine();
for (const part of flags.parts) await PARTS[part](flags);
